import { libcOnDemand } from "./libc.js";
import { PIPE_BUF } from "./write.js";

const F_GETPIPE_SZ = 1032;
const FIONREAD = 0x541b;

const libc = libcOnDemand({
  fcntl: { args: ["i32", "i32"], returns: "i32" },
  ioctl: { args: ["i32", "u64", "ptr"], returns: "i32" },
});

/**
 * How many bytes a write to this descriptor can hold, and not stop halfway because the pipe is full.
 * `PIPE_BUF` is always safe. Linux can tell that a pipe has room for more, which saves most writes.
 */
export function roomIn(fd: number): number {
  const system = process.platform === "linux" ? libc() : undefined;
  const capacity = system?.fcntl(fd, F_GETPIPE_SZ) ?? 0;
  const counter = new Int32Array(1);
  if (capacity <= 0 || system?.ioctl(fd, FIONREAD, counter) !== 0) return PIPE_BUF;
  // A pipe is a ring of pages, which may be only half full. The first and last may hold even less.
  const taken = 2 * (counter[0] as number) + 2 * PIPE_BUF;
  return Math.max(capacity - taken, PIPE_BUF);
}

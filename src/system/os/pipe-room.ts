import { libcOnDemand } from "./libc.js";
import { PIPE_BUF } from "./write.js";

const F_GETPIPE_SZ = 1032;
const FIONREAD = 0x541b;

const libc = libcOnDemand({
  fcntl: { args: ["i32", "i32"], returns: "i32" },
  ioctl: { args: ["i32", "u64", "ptr"], returns: "i32" },
});

/** How many bytes wait to be read from a pipe or terminal. Only Linux is asked. */
export function unreadBytes(fd: number): number | undefined {
  const counter = new Int32Array(1);
  const isKnown = process.platform === "linux" && libc()?.ioctl(fd, FIONREAD, counter) === 0;
  return isKnown ? counter[0] : undefined;
}

/**
 * How many bytes a write to this descriptor can hold, and not stop halfway because the pipe is full.
 * `PIPE_BUF` is always safe. Linux can tell that a pipe has room for more, which saves most writes.
 */
export function roomIn(fd: number): number {
  const unread = unreadBytes(fd);
  const capacity = unread === undefined ? 0 : (libc()?.fcntl(fd, F_GETPIPE_SZ) ?? 0);
  if (unread === undefined || capacity <= 0) return PIPE_BUF;
  // A pipe is a ring of pages, which may be only half full. The first and last may hold even less.
  const taken = 2 * unread + 2 * PIPE_BUF;
  return Math.max(capacity - taken, PIPE_BUF);
}

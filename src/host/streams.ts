import { hosts } from "./host.js";
import { openLibc } from "./libc.js";

const POLLOUT = 4;
const POLLERR_OR_POLLHUP = 8 | 16;

let poll: ((request: Int32Array, count: number, timeout: number) => number) | undefined;

/** Whether the other end of a descriptor is known to be gone. */
export function isHungUp(fd: number): boolean {
  poll ??= openLibc({ poll: { args: ["ptr", "u64", "i32"], returns: "i32" } })?.poll;
  // struct pollfd: the descriptor, then the events asked for and those that came, 16 bits each.
  const request = new Int32Array([fd, POLLOUT]);
  poll?.(request, 1, 0);
  return (((request[1] as number) >> 16) & POLLERR_OR_POLLHUP) !== 0;
}

/** Whether the reader of stdout or stderr is known to have left. */
export function isOutputClosed(): boolean {
  return isHungUp(1) || isHungUp(2);
}

/** A pipe hangs up too, whenever its writer has finished. */
function isClosedTerminal(fd: number): boolean {
  return isHungUp(fd) && process.getBuiltinModule("node:fs").fstatSync(fd).isCharacterDevice();
}

/** The signal that a failed read or write stands for, if it is known to be a standard stream's. */
export function signalBehind(error: NodeJS.ErrnoException): "SIGPIPE" | "SIGHUP" | undefined {
  if (error.path !== undefined && !String(error.path).startsWith("/dev/")) return undefined;
  if (error.code === "EIO") return [0, 1, 2].some(isClosedTerminal) ? "SIGHUP" : undefined;
  const streams = hosts.real.isBuffering?.() ? [process.stdout, process.stderr] : [];
  return streams.some(({ errored }) => errored === error) || isOutputClosed()
    ? "SIGPIPE"
    : undefined;
}

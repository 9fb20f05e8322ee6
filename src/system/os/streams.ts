import { lazy } from "../../lazy.js";
import { realHost, type Stream } from "../host/host.js";
import { libcOnDemand } from "./libc.js";
import { IS_WINDOWS } from "./platform.js";

const POLLOUT = 4;
const POLLERR_OR_POLLHUP = 8 | 16;
const POLLNVAL = 32;

const libc = libcOnDemand({ poll: { args: ["ptr", "u64", "i32"], returns: "i32" } });

/** `process.stdout` or `process.stderr`, which the first call builds. */
export function streamOf(stream: Stream): NodeJS.WriteStream {
  return stream === 1 ? process.stdout : process.stderr;
}

/**
 * The events that `poll` reports for writing to this descriptor, or `undefined` without the C
 * library.
 */
export function writeEventsOf(fd: number): number | undefined {
  const poll = libc()?.poll;
  if (!poll) return undefined;
  // struct pollfd: the descriptor, then the events asked for and those that came, 16 bits each.
  const request = new Int32Array([fd, POLLOUT]);
  poll(request, 1, 0);
  return (request[1] as number) >> 16;
}

/** Detects a closed terminal without `poll`: such a terminal refuses even an empty write. */
function isClosedTerminal(fd: number): boolean {
  const fs = process.getBuiltinModule("node:fs");
  try {
    // Skip files, sockets and pipes. A failing disk gives the same error as a closed terminal, and
    // an empty write to a socket can send a message.
    const stats = fs.fstatSync(fd);
    if (!stats.isFile() && !stats.isSocket() && !stats.isFIFO()) fs.writeSync(fd, new Uint8Array());
    return false;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    // macOS revokes a terminal when its session leader exits, and then even `fstat` fails.
    // From a write, EBADF means only that the descriptor is open for reading.
    return code === "EIO" || code === "ENXIO" || (code === "EBADF" && syscall === "fstat");
  }
}

/** Whether the other end of a standard stream is known to be gone. */
export function isHungUp(fd: number): boolean {
  if (IS_WINDOWS) return lazy.windows().isHungUp(fd);
  const events = writeEventsOf(fd) ?? 0;
  // On macOS, `poll` does not work on devices.
  return events & POLLNVAL ? isClosedTerminal(fd) : (events & POLLERR_OR_POLLHUP) !== 0;
}

/** Whether the reader of stdout or stderr is known to have left. */
export function isOutputClosed(): boolean {
  return isHungUp(1) || isHungUp(2);
}

/**
 * Translates an I/O error into SIGPIPE or SIGHUP, if the error is known to come from a standard
 * stream.
 */
export function signalBehind(error: NodeJS.ErrnoException): "SIGPIPE" | "SIGHUP" | undefined {
  if (error.path !== undefined && !String(error.path).startsWith("/dev/")) return undefined;
  if (error.code === "EIO") return [0, 1, 2].some(isClosedTerminal) ? "SIGHUP" : undefined;
  const streams = realHost.hasBuiltStreams?.() ? [process.stdout, process.stderr] : [];
  return streams.some(({ errored }) => errored === error) || isOutputClosed()
    ? "SIGPIPE"
    : undefined;
}

import { isStreamBuilt, realHost, type Stream } from "../../system/host/host.js";
import { displayStream } from "../../system/host/interactive.js";
import { writeSome } from "../../system/os/files.js";
import { IS_WINDOWS } from "../../system/os/platform.js";
import { streamOf } from "../../system/os/streams.js";
import type { Release } from "../../system/process/hold.js";
import { currentRunInfo } from "../lifecycle/current.js";

// Bun builds `process.stdin`, `stdout` and `stderr` at their first use, which takes a third of the
// wait for a question. Until a stream is built, no code can have wrapped it or buffered text in it.
// So the functions here reach the terminal without the stream until then.

/** Node's handle for a terminal, which Bun has too but does not document. */
interface Handle {
  getWindowSize(size: [columns: number, rows: number]): unknown;
  /** Returns an error number, or 0. */
  setRawMode(mode: 0 | 1): unknown;
}

const NAMES = ["stdin", "stdout", "stderr"] as const;
const built = new Set<number>();

/** Whether a descriptor is a terminal whose stream on `process` has not been built. */
export function isBareTerminal(fd: 0 | Stream): boolean {
  if (!built.has(fd) && isStreamBuilt(NAMES[fd])) built.add(fd);
  return !built.has(fd) && !IS_WINDOWS && realHost.isTerminal(fd);
}

/** Calls `use` with a bare terminal's handle. Gives `undefined` if the stream must be used instead. */
function withHandle<T>(fd: 0 | Stream, use: (handle: Handle) => T): T | undefined {
  if (!isBareTerminal(fd)) return undefined;
  try {
    const internals = process as unknown as {
      binding(name: string): { TTY: new (fd: number) => Handle };
    };
    return use(new (internals.binding("tty_wrap").TTY)(fd));
  } catch {
    return undefined;
  }
}

/**
 * The stream on which questions and animations are drawn. It is stdout only if the program has
 * asked for that and stdout is a terminal, because nobody would see a question in a file.
 */
export function drawnStream(): Stream {
  const info = currentRunInfo();
  return displayStream(info) === 1 && info.host.isTerminal(1) ? 1 : 2;
}

/** Writes text to stdout or stderr. */
export function writeTo(stream: Stream, text: string): void {
  if (!isBareTerminal(stream)) {
    streamOf(stream).write(text);
    return;
  }
  let rest = new TextEncoder().encode(text);
  try {
    while (rest.length > 0) rest = rest.subarray(writeSome(stream, rest));
  } catch {
    // The terminal is full or has closed. The stream can wait for it, or report the error.
    streamOf(stream).write(rest);
  }
}

/** The size that a stream's terminal reports. */
export function windowSize(stream: Stream): { readonly columns: number; readonly rows: number } {
  const size: [number, number] = [0, 0];
  withHandle(stream, (handle) => handle.getWindowSize(size));
  return size[0] > 0 ? { columns: size[0], rows: size[1] } : streamOf(stream);
}

function setRawMode(isRaw: boolean): void {
  try {
    process.stdin.setRawMode(isRaw);
  } catch {
    // The terminal has closed, and reading it will say so.
  }
}

/** Puts stdin's terminal in raw mode. The returned function puts it back as it was found. */
export function enterRawMode(): Release {
  const handle = withHandle(0, (it) => (it.setRawMode(1) === 0 ? it : undefined));
  if (handle) return () => void handle.setRawMode(0);
  const { isRaw } = process.stdin;
  // Bun skips a request for the mode that it set last, although a shell may have changed the mode
  // since. Switching raw mode off first forces the change.
  if (isRaw) setRawMode(false);
  setRawMode(true);
  return () => setRawMode(isRaw);
}

import { isStreamBuilt, realHost, type Stream } from "../host/host.js";
import { IS_WINDOWS } from "./platform.js";

// Bun builds `process.stdin`, `stdout` and `stderr` at their first use, which takes a third of the
// wait for a question. Until a stream is built, no code can have wrapped it or buffered text in it.
// So the kit reaches the terminal without the stream until then.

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
export function withHandle<T>(fd: 0 | Stream, use: (handle: Handle) => T): T | undefined {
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

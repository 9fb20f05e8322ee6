import { withHandle } from "../os/tty-handle.js";
import type { Release } from "./hold.js";

/** Switches raw mode through `process.stdin`. */
export function setRawMode(isRaw: boolean): void {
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

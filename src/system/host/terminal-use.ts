import { shared } from "./shared.js";

/**
 * How a child may use the terminal. Whatever is set here, any child can also ask a question on
 * `/dev/tty`.
 */
export interface TerminalUse {
  /** The child inherits stdout or stderr. */
  readonly output: boolean;
  /** The child inherits a stdin that is the terminal. */
  readonly input: boolean;
  /** The keyboard is meant for the child, so prompts wait until it has exited. */
  readonly interactive?: boolean;
}

/**
 * `active` has an entry for each running child. The `watchers` are called when a child starts or
 * exits, and exist only while a prompt or display is open.
 */
export const terminalUses = shared("terminalUses", {
  active: new Set<TerminalUse>(),
  watchers: new Set<() => void>(),
});

/**
 * Records that a child is about to start, so that prompts and displays make room. Returns the
 * function to call once the child has exited.
 */
export function shareTerminal(use: TerminalUse): () => void {
  const entry = { ...use };
  const announce = () => terminalUses.watchers.forEach((watcher) => void watcher());
  terminalUses.active.add(entry);
  announce();
  return () => void (terminalUses.active.delete(entry) && announce());
}

import { shared } from "./shared.js";

/** What a child may do with the terminal. Any child can also ask a question on `/dev/tty`. */
export interface TerminalUse {
  /** It inherits stdout or stderr. */
  readonly output: boolean;
  /** It inherits the keyboard. */
  readonly input: boolean;
  /** The keyboard is meant for it, so prompts wait until it has exited. */
  readonly interactive?: boolean;
}

/** The children that are running, and what to tell when that changes, if anything is drawn. */
export const terminalUses = shared("loans", {
  active: new Set<TerminalUse>(),
  watchers: new Set<() => void>(),
});

/** Makes room for a child that is about to start. Returns what to call once it has exited. */
export function shareTerminal(use: TerminalUse): () => void {
  const entry = { ...use };
  const announce = () => terminalUses.watchers.forEach((watcher) => void watcher());
  terminalUses.active.add(entry);
  announce();
  return () => void (terminalUses.active.delete(entry) && announce());
}

import { shared } from "./shared.js";

/** What a child may do with the terminal. Any child can also ask a question on `/dev/tty`. */
export interface Loan {
  /** It inherits stdout or stderr. */
  readonly output: boolean;
  /** It inherits the keyboard. */
  readonly input: boolean;
  /** The keyboard is meant for it, so prompts wait until it has exited. */
  readonly interactive?: boolean;
}

/** The children that are running, and what to tell when that changes, if anything is drawn. */
export const loans = shared("loans", {
  active: new Set<Loan>(),
  watchers: new Set<() => void>(),
});

/** Makes room for a child that is about to start. Returns what to call once it has exited. */
export function lend(use: Loan): () => void {
  const loan = { ...use };
  const announce = () => loans.watchers.forEach((watcher) => void watcher());
  loans.active.add(loan);
  announce();
  return () => void (loans.active.delete(loan) && announce());
}

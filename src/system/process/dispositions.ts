import { shared } from "../host/shared.js";
import { libcOnDemand } from "../os/libc.js";

// A signal's disposition is what the system does with it: call a handler, ignore it, or take the
// default action. Bun sets it as listeners come and go. This file is the kit's only way to change it.

/** A `struct sigaction`. Its first field is the handler's address, `SIG_DFL` or `SIG_IGN`. */
export type Action = BigInt64Array;

/** The handler that stands for the default action. */
export const SIG_DFL = 0n;
/** The handler that stands for ignoring a signal. */
export const SIG_IGN = 1n;

const libc = libcOnDemand({ sigaction: { args: ["i32", "ptr", "ptr"], returns: "i32" } });
/** Bun's actions that the kit has overridden, by the signal's name. */
const overridden = shared("overridden", new Map<string, [number: number, action: Action]>());

/** An action with this handler and no flags. */
export function newAction(handler: bigint): Action {
  return new BigInt64Array(20).fill(handler, 0, 1);
}

/** A signal's action, or `undefined` without the C library. */
export function actionOf(number: number): Action | undefined {
  const action = newAction(SIG_DFL);
  return libc()?.sigaction(number, null, action) === 0 ? action : undefined;
}

/**
 * Sets a signal's action, and returns the previous one. A Worker changes nothing and gets `undefined`,
 * because all threads share the actions and only the main thread's listeners get signals.
 */
export function setAction(number: number, action: Action): Action | undefined {
  const before = newAction(SIG_DFL);
  return Bun.isMainThread && libc()?.sigaction(number, action, before) === 0 ? before : undefined;
}

/** Like `setAction`, but keeps Bun's handler for `restoreAction`. Says whether that was possible. */
export function overrideAction(name: string, number: number, action: Action): boolean {
  const before = setAction(number, action);
  if (before && (before[0] as bigint) > SIG_IGN) overridden.set(name, [number, before]);
  return before !== undefined;
}

/**
 * Puts back the handler that `overrideAction` replaced. Call this before the signal gets a listener.
 * Bun does not know of the override, and might not install its handler again.
 */
export function restoreAction(name: string): void {
  const saved = overridden.get(name);
  if (saved && overridden.delete(name)) setAction(...saved);
}

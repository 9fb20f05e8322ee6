import type { AsyncLocalStorage } from "node:async_hooks";
import { shared } from "./shared.js";

/**
 * What follows the calling code through every `await` and callback. Each folder knows only the fields
 * that it can name: the host is added by `host.ts`, the run and scope by `lifecycle/owner.ts`, and the
 * step by `script/context.ts`.
 */
const state = shared<{ storage?: AsyncLocalStorage<object>; isTracking?: boolean }>("context", {});

/** The context of the calling code. */
export function currentContext<Context extends object>(): Partial<Context> {
  return state.storage?.getStore() ?? {};
}

/** Calls `code` with these fields of the context changed. */
export function withContext<T>(change: object, code: () => T): T {
  state.storage ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
  return state.storage.run({ ...currentContext(), ...change }, code);
}

/** From now on, every hook runs in a context. A lone `runMain` needs none, and starts faster so. */
export function trackCallers(): void {
  state.isTracking = true;
}

/** Whether `trackCallers` was called. */
export function isTrackingCallers(): boolean {
  return state.isTracking === true;
}

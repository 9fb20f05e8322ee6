import type { AsyncLocalStorage } from "node:async_hooks";
import { shared } from "./shared.js";

/**
 * The async context, which follows the calling code through every `await` and callback. Each folder
 * declares only the fields whose types it may import. `host.ts` declares the host,
 * `runtime/lifecycle/owner.ts` the run and scope, and `script/context.ts` the step.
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

/**
 * Makes every later hook run in an async context. A program with a single `runMain` needs no
 * context, and starts faster without one.
 */
export function trackCallers(): void {
  state.isTracking = true;
}

/** Whether `trackCallers` was called. */
export function isTrackingCallers(): boolean {
  return state.isTracking === true;
}

import type { AsyncLocalStorage } from "node:async_hooks";

/** A value that follows the code through every `await`. `node:async_hooks` loads only once one is set. */
export class AsyncVariable<T> {
  private storage: AsyncLocalStorage<T> | undefined;

  /** The value for the calling code. */
  get(): T | undefined {
    return this.storage?.getStore();
  }

  /** Calls `code`, for which it has this value. */
  run<R>(value: T, code: () => R): R {
    this.storage ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
    return this.storage.run(value, code);
  }
}

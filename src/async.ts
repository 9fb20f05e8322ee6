/** A value, or a promise of it. Parsing stays synchronous unless one of its steps is not. */
export type MaybePromise<T> = T | Promise<T>;

/** Continues with a value that may be a promise, staying synchronous when it is not. */
export function andThen<T, R>(
  value: MaybePromise<T>,
  next: (value: T) => MaybePromise<R>,
): MaybePromise<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `Promise.all`, but synchronous when no value is a promise. */
export function all<T>(values: MaybePromise<T>[]): MaybePromise<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}

/** Lets the event loop deliver the signals and stray errors that are waiting. */
export function nextTurn(): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  setImmediate(resolve);
  return promise;
}

import { spyOn } from "bun:test";

/**
 * Makes each timer of exactly `milliseconds` in this process fire once `condition` holds, and not
 * by the clock. A timeout then comes after the state that a test is about, however slow the machine
 * is. Declare the result with `using`.
 */
export function expireWhen(milliseconds, condition) {
  const { setTimeout } = globalThis;
  const spy = spyOn(globalThis, "setTimeout").mockImplementation((expire, delay, ...rest) => {
    if (delay !== milliseconds) return setTimeout(expire, delay, ...rest);
    const timer = setInterval(() => {
      if (!condition()) return;
      clearInterval(timer);
      expire(...rest);
    }, 5);
    return timer;
  });
  return { [Symbol.dispose]: () => spy.mockRestore() };
}

import type { Readable } from "node:stream";

/**
 * A stand-in for stdin, with only what readline and clack use of it. A real `Readable` would load
 * `node:stream`, which delays the first question.
 */
export function newKeyStream(): Readable {
  let isPaused = false;
  const stream = Object.assign(new (process.getBuiltinModule("node:events").EventEmitter)(), {
    isPaused: () => isPaused,
    pause() {
      isPaused = true;
    },
    resume() {
      isPaused = false;
    },
    unpipe() {},
  });
  return stream as unknown as Readable;
}

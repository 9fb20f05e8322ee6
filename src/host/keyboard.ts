/** Set on `process.stdin` while one of our own prompts reads it, and handles these keys itself. */
export const OUR_PROMPT: unique symbol = Symbol.for("curtaincall.prompting");

/** `process.stdin`, with the mark above. */
export type Keyboard = typeof process.stdin & { [OUR_PROMPT]?: boolean };

import { createShell, type Shell } from "./dollar.js";

export { parallel } from "./parallel.js";
export { CommandError } from "./result.js";
export { step } from "./step.js";
export { waitFor } from "./wait.js";

/**
 * Bun's `$`, for commands that can be ended. Each belongs to the step or run that awaits it, and its
 * whole tree ends with that, even by `kill -9`. An interpolated value is always data.
 */
export const $: Shell = createShell();

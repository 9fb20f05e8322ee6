import { createShell, type Shell } from "./dollar.js";

export { parallel } from "./parallel.js";
export { CommandError } from "./result.js";
export { step } from "./step.js";
export { waitFor } from "./wait.js";

/**
 * Bun's `$`, for commands that can be ended. Each command belongs to the step or run that awaits
 * it. When that step or run ends, even by `kill -9`, the command's whole process tree ends too. An
 * interpolated value is always data.
 */
export const $: Shell = createShell();

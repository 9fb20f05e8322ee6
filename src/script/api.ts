import type { ShellPromise as Command } from "./command.js";
import { createShell, type Shell as ShellTag } from "./dollar.js";
import type { CommandError, CommandResult } from "./result.js";

export { addMask } from "./mask.js";
export { parallel } from "./parallel.js";
export { CommandError } from "./result.js";
export { step } from "./step.js";
export { waitFor } from "./wait.js";

/**
 * Bun's `$`, for commands that can be ended. Each command belongs to the step or run that awaits
 * it. When that step or run ends, even by `kill -9`, the command's whole process tree ends too. An
 * interpolated value is always data.
 */
export const $: ShellTag = createShell();

/** The names that Bun's `$` has for its types. */
export declare namespace $ {
  /** What a finished command gives. */
  export type ShellOutput = CommandResult;
  /** What `$` returns. */
  export type ShellPromise = Command;
  /** What a failed command throws. */
  export type ShellError = CommandError;
  /** The type of `$` itself. */
  export type Shell = ShellTag;
}

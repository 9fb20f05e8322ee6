export { $, CommandError, parallel, step, waitFor } from "./api.js";
export type { StepContext } from "./attempt.js";
export type { ShellPromise } from "./command.js";
export type { Shell } from "./dollar.js";
export type { Job } from "./job.js";
export type { ParallelOptions } from "./parallel.js";
export type { CommandResult } from "./result.js";
export type { StepOptions } from "./step.js";
export type { WaitOptions, WaitTarget } from "./wait.js";

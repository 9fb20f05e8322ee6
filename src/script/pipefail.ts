import { SIGNAL_STATUS } from "../runtime/lifecycle/outcome.js";
import { sourceOf } from "./syntax.js";
import type { Part } from "./template.js";

/** How one stage of a pipeline ended. */
export interface StageEnding {
  readonly exitCode: number;
  readonly signal: NodeJS.Signals | null;
  /** Whether the stage wrote anything on stderr. */
  readonly hasComplained: boolean;
}

/** Whether a stage is a builtin of Bun's shell that writes into its pipe. */
export function isWritingBuiltin(parts: readonly Part[]): boolean {
  const source = sourceOf(parts);
  return /^\s*(yes|seq|echo|ls)(\s|$)/.test(source) && !source.includes(">");
}

/**
 * Whether a stage failed only because the next one had stopped reading, as `head` does. A program
 * then dies of SIGPIPE. A builtin of Bun's shell exits with a failing status, and prints nothing. After
 * any other failure, a builtin prints a message on stderr.
 */
function hasLostReader({ exitCode, hasComplained }: StageEnding, parts: readonly Part[]): boolean {
  return exitCode === SIGNAL_STATUS.SIGPIPE || (isWritingBuiltin(parts) && !hasComplained);
}

/** The index of the last stage that has failed, as in bash, or -1. */
export function failedStage(
  endings: readonly StageEnding[],
  stages: readonly (readonly Part[])[],
): number {
  const last = endings.length - 1;
  return endings.findLastIndex(
    (ending, at) =>
      ending.exitCode !== 0 && (at === last || !hasLostReader(ending, stages[at] ?? [])),
  );
}

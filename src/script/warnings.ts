import { lazy } from "../lazy.js";
import type { RunInfo } from "../system/host/run-info.js";
import { activityOf } from "./activity.js";
import { noteLine } from "./ci.js";
import { type Caller, signalOf } from "./context.js";
import type { CommandRequest } from "./plan.js";
import type { Part } from "./template.js";
import { quotedCommand, textOf } from "./text.js";

/** Prints a warning. If the script has deleted the kit's files, the warning has no label. */
export function warn(info: RunInfo, text: string): void {
  try {
    lazy.render().warn(info, () => text);
  } catch {
    noteLine(info, text);
  }
}

/** Warns unless the caller's step or run has failed. A failure has a report of its own. */
export function warnIfSucceeding(caller: Caller, text: string): void {
  const { ending, info } = caller.run;
  if (ending.isClean && !signalOf(caller)?.aborted) warn(info, text);
}

/** Names a command that did not start, because the caller's signal had fired. */
export function warnSkippedCommand(
  { run: { info }, scope }: Caller,
  { parts, strings }: CommandRequest,
): void {
  // The next round of a loop that polls is no cleanup.
  if (activityOf(scope).last?.place === strings) return;
  warn(info, textOf(info).commandSkipped(quotedCommand(info, parts)));
}

/** What is said of a command's processes during cleanup. */
export interface Notices {
  /** The command as a message shows it. */
  readonly shown: () => string;
  /** Says that the caller's end has had to end what the command left running. */
  readonly onDaemons: (() => void) | undefined;
}

/**
 * A command's notices. They outlive the command, so they are made here, where they cannot keep the
 * command's output in memory.
 */
export function noticesOf(caller: Caller, parts: readonly Part[], isJob: boolean): Notices {
  const { info } = caller.run;
  const shown = () => quotedCommand(info, parts);
  const onDaemons = () => warnIfSucceeding(caller, textOf(info).daemonEnded(shown()));
  return { shown, onDaemons: isJob ? undefined : onDaemons };
}

import { lazy } from "../lazy.js";
import type { Settings } from "../system/host/settings.js";
import { activityOf } from "./activity.js";
import { noteLine } from "./ci.js";
import { type Caller, signalOf } from "./context.js";
import type { CommandRequest } from "./plan.js";
import type { Part } from "./template.js";
import { quotedCommand, textOf } from "./text.js";

/** Prints a warning. If the script has deleted the kit's files, the warning has no label. */
export function warn(settings: Settings, text: string): void {
  try {
    lazy.output().warn(settings, () => text);
  } catch {
    noteLine(settings, text);
  }
}

/** Warns unless the caller's step or run has failed. A failure has a report of its own. */
export function warnIfSucceeding(caller: Caller, text: string): void {
  const { ending, settings } = caller.run;
  if (ending.isClean && !signalOf(caller)?.aborted) warn(settings, text);
}

/** Names a command that did not start, because the caller's signal had fired. */
export function warnSkippedCommand(
  { run: { settings }, scope }: Caller,
  { parts, strings }: CommandRequest,
): void {
  // The next round of a loop that polls is no cleanup.
  if (activityOf(scope).last?.place === strings) return;
  warn(settings, textOf(settings).commandSkipped(quotedCommand(settings, parts)));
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
  const { settings } = caller.run;
  const shown = () => quotedCommand(settings, parts);
  const onDaemons = () => warnIfSucceeding(caller, textOf(settings).daemonEnded(shown()));
  return { shown, onDaemons: isJob ? undefined : onDaemons };
}

import type { Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";
import { noteLine } from "./ci.js";
import { type Caller, signalOf } from "./context.js";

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

/** For each signal that has fired, the places in the script whose skipped work has been named. */
const named = new WeakMap<AbortSignal, Set<unknown>>();

/**
 * Names a command or step that did not start, because `signal` had fired. A loop would repeat the
 * warning, so there is only one for each `place` in the script.
 */
export function warnSkipped(
  settings: Settings,
  signal: AbortSignal,
  place: unknown,
  text: string,
): void {
  const places = named.get(signal) ?? new Set();
  if (places.has(place)) return;
  named.set(signal, places.add(place));
  warn(settings, text);
}

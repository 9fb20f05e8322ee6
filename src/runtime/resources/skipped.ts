import { lazy } from "../../lazy.js";
import { currentContext, isTrackingCallers } from "../../system/host/context.js";
import { handleArrivedSignals } from "../../system/process/signals.js";
import type { Owner } from "../lifecycle/owner.js";

/** The fields of the async context that tell cleanup code. `attempt` is set inside a step. */
interface CleanupContext {
  readonly isCleanup?: boolean | undefined;
  readonly attempt?: { readonly parent: CleanupContext } | undefined;
}

/** Whether the caller is cleanup code, or a step inside cleanup code. */
export function isInCleanup({ isCleanup, attempt }: CleanupContext): boolean {
  return isCleanup === true || (attempt !== undefined && isInCleanup(attempt.parent));
}

/** Keeps `spawn` from starting a program once a signal has interrupted the run. Cleanup may still. */
export function refuseAfterSignal({ run }: Owner, program: string): void {
  handleArrivedSignals();
  const { outcome, phase } = run.ending;
  if (outcome.kind !== "signal") return;
  const isCleanup = isTrackingCallers()
    ? isInCleanup(currentContext<CleanupContext>())
    : phase !== "unwinding";
  if (isCleanup) return;
  try {
    lazy.render().warn(run.info, (m) => m.childSkipped(program));
  } catch {
    // The kit's files are gone. The error still stops the caller.
  }
  throw run.ending.abortSignal().reason;
}

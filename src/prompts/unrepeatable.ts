import { currentRun } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { shared } from "../system/host/shared.js";

/** The runs that were cancelled, or that have had an answer which no command line can give. */
export const unrepeatable = shared("unrepeatable", new WeakSet<Run>());

/** Keeps the current run, and the runs around it, from printing a command to repeat them. */
export function leaveOutRepeat(): void {
  for (let run = currentRun(); run; run = run.caller) unrepeatable.add(run);
}

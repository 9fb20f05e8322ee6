import { shared } from "../host/shared.js";
import { currentRun } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";

/** The runs that have had an answer which no command line can give. */
export const unrepeatable = shared("unrepeatable", new WeakSet<Run>());

/** Notes a question that no flag can answer. The run then prints no command to repeat it. */
export function leaveOutRepeat(): void {
  for (let run = currentRun(); run; run = run.caller) unrepeatable.add(run);
}

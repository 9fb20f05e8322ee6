import { lazy } from "../../lazy.js";
import { runSignalExitHandlers } from "../../system/process/signal-exit.js";
import { dieBy } from "../../system/process/signals.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";

function restoreTerminal({ ending, frames, info: { host } }: Run): void {
  try {
    const mayHaveDrawn = ending.signal || frames.length > 0;
    if (mayHaveDrawn && (host.isTerminal(1) || host.isTerminal(2))) lazy.stdio().restoreTerminal();
  } catch {
    // The kit's files are gone.
  }
}

/**
 * Ends the process after a run that has not succeeded. Inside another `runMain`, `process.exit` is
 * trapped, so this ends the outer run.
 */
export function exitAfter(run: Run): never {
  const { signal } = run.ending;
  const { reraise, exitCode } = run.shutdown;
  const { mainRun, lastSweep } = runsOf(run.info.host);
  const status = run.status();
  try {
    restoreTerminal(run);
    if (!mainRun && signal) runSignalExitHandlers(signal);
    if (!mainRun) lastSweep?.();
    if (!mainRun && signal && reraise && status !== exitCode) dieBy(signal);
  } finally {
    process.exit(status);
  }
}

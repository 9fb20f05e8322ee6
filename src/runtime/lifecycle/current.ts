import { currentContext } from "../../system/host/context.js";
import { currentHost, type Host } from "../../system/host/host.js";
import { newRunInfo, type RunInfo } from "../../system/host/run-info.js";
import type { Run } from "./run.js";
import { type Runs, recordOf } from "./runs.js";

/** The runs of a host. */
export function runsOf(host: Host): Runs<Run> {
  return recordOf(host) as Runs<Run>;
}

/**
 * The primary run, which gets the host's signals and crashes: the main run, or else the implicit
 * run.
 */
export function primaryRunOf(host: Host): Run | undefined {
  const { mainRun, implicit } = runsOf(host);
  return mainRun ?? implicit;
}

/**
 * The run that the calling code belongs to, whose `RunInfo` prompts and colours follow. If that run
 * is unknown or has ended, this returns the innermost active run.
 */
export function currentRun(): Run | undefined {
  const { run } = currentContext<{ run: Run }>();
  const { active } = runsOf(currentHost());
  return run && active.includes(run) ? run : active.at(-1);
}

/** The `RunInfo` of the current run, or the defaults outside any. */
export function currentRunInfo(): RunInfo {
  return currentRun()?.info ?? newRunInfo(currentHost(), {});
}

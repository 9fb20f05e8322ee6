import { lazy } from "../../lazy.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { printAfterDeath } from "../../system/os/witness.js";
import type { Release } from "../../system/process/hold.js";

/** Warns that cleanup was skipped once the process has gone, unless the returned function is called. */
export function warnOfLostCleanup(info: RunInfo): Release {
  const m = lazy.render().messagesOf(info);
  return printAfterDeath(`${m.warningLabel} ${m.exitedBeforeCleanup}`);
}

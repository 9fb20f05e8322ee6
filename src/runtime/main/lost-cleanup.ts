import { lazy } from "../../lazy.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { printAfterDeath } from "../../system/os/witness.js";
import type { Release } from "../../system/process/hold.js";

/** After the process has gone, warns that its cleanup was skipped. The returned function cancels the warning. */
export function warnOfLostCleanup(info: RunInfo): Release {
  const m = lazy.render().messagesOf(info);
  return printAfterDeath(`${m.warningLabel} ${m.exitedBeforeCleanup}`);
}

import { currentHost, type Host } from "../host/host.js";
import { newSettings, type Settings } from "../host/settings.js";
import { shared } from "../host/shared.js";
import type { Run } from "./run.js";

/** The runs of one host. */
export interface Runs {
  /** Those in progress, outermost first. */
  readonly active: Run[];
  /** The one that every other is nested in, and that gets the host's signals and exits. */
  owner?: Run | undefined;
  /** Takes signals in place of their default effect, until the returned function is called. */
  trapSignals?: (() => () => void) | undefined;
  /** Work for the very end. It is also an `exit` listener, but not every ending calls those. */
  lastSweep?: () => void;
}

const byHost = shared("runs", new WeakMap<Host, Runs>());

/** The runs of a host. */
export function runsOf(host: Host): Runs {
  if (!byHost.has(host)) byHost.set(host, { active: [] });
  return byHost.get(host) as Runs;
}

/** The innermost run in progress, which prompts and colours belong to. */
export function currentRun(): Run | undefined {
  return runsOf(currentHost()).active.at(-1);
}

/** The settings of the current run, or the defaults outside any. */
export function currentSettings(): Settings {
  return currentRun()?.settings ?? newSettings(currentHost(), {});
}

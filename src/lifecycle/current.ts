import { currentContext } from "../host/context.js";
import { currentHost, type Host } from "../host/host.js";
import { newSettings, type Settings } from "../host/settings.js";
import { shared } from "../host/shared.js";
import type { Untrap } from "../process/signals.js";
import type { Run } from "./run.js";
import type { Scope } from "./scope.js";

/** The runs of one host. */
export interface Runs {
  /** Those in progress, outermost first. */
  readonly active: Run[];
  /** The run of the outermost `runMain`, or of `invoke`. It gets the host's signals and exits. */
  owner?: Run | undefined;
  /** The run of a script with no `runMain`. It gets them while there is no `owner`. */
  implicit?: Run | undefined;
  /** What the implicit run releases when the script runs out of work. */
  implicitScope?: Scope;
  /** How many steps of the implicit run have begun and not ended. */
  openSteps: number;
  /** Takes signals in place of their default effect, until the returned function is called. */
  trapSignals?: (() => Untrap) | undefined;
  /** Work for the very end. It is also an `exit` listener, but not every ending calls those. */
  lastSweep?: () => void;
}

const byHost = shared("runs", new WeakMap<Host, Runs>());

/** The runs of a host. */
export function runsOf(host: Host): Runs {
  if (!byHost.has(host)) byHost.set(host, { active: [], openSteps: 0 });
  return byHost.get(host) as Runs;
}

/** The run that a signal or a crash ends. */
export function ownerOf(host: Host): Run | undefined {
  const { owner, implicit } = runsOf(host);
  return owner ?? implicit;
}

/** The caller's run, which prompts and colours belong to. If that is unknown or over, the innermost. */
export function currentRun(): Run | undefined {
  const { run } = currentContext<{ run: Run }>();
  const { active } = runsOf(currentHost());
  return run && active.includes(run) ? run : active.at(-1);
}

/** The settings of the current run, or the defaults outside any. */
export function currentSettings(): Settings {
  return currentRun()?.settings ?? newSettings(currentHost(), {});
}

import type { Host } from "../../system/host/host.js";
import { shared } from "../../system/host/shared.js";
import type { Untrap } from "../../system/process/signals.js";
import type { Scope } from "./scope.js";

// The parts of a run, such as its `Screen`, ask about the host's runs too. They are imported by
// `run.ts`, so this file takes `Run` as a type parameter. `current.ts` fills that parameter in.

/** The runs of one host. */
export interface Runs<Run> {
  /** The runs in progress, outermost first. */
  readonly active: Run[];
  /** The run of the outermost `runMain`, or of `invoke`. It gets the host's signals and exits. */
  mainRun?: Run | undefined;
  /** The run of a script with no `runMain`. It gets signals and exits while there is no `mainRun`. */
  implicit?: Run | undefined;
  /** The scope that the implicit run closes when the script's event loop has nothing left to do. */
  implicitScope?: Scope;
  /** How many steps of the implicit run have begun and not ended. */
  openSteps: number;
  /** Is called when `openSteps` falls to 0. */
  afterSteps?: () => void;
  /** Sends signals to the primary run, if there is one, until the returned function is called. */
  trapSignals?: () => Untrap | undefined;
  /**
   * Cleanup to run just before the process ends. It is also an `exit` listener, but a process that
   * dies by a signal calls no such listener.
   */
  lastSweep?: () => void;
  /** Closes the frame that `intro` has opened. It is called before a failure is reported. */
  closeFrame?: (() => void) | undefined;
}

const byHost = shared("runs", new WeakMap<Host, Runs<unknown>>());

/** The record of a host's runs, which the first call creates. */
export function recordOf(host: Host): Runs<unknown> {
  if (!byHost.has(host)) byHost.set(host, { active: [], openSteps: 0 });
  return byHost.get(host) as Runs<unknown>;
}

/** Whether a run gets the host's signals and crashes. */
export function hasPrimaryRun(host: Host): boolean {
  const { mainRun, implicit } = recordOf(host);
  return (mainRun ?? implicit) !== undefined;
}

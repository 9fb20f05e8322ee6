import type { ShutdownOptions } from "../../core/command/context.js";
import { lazy } from "../../lazy.js";
import { trackCallers } from "../../system/host/context.js";
import { currentHost, hosts } from "../../system/host/host.js";
import { isTestRunner, trapCrashes } from "../../system/process/crashes.js";
import { trapExit } from "../../system/process/exit.js";
import type { Release } from "../../system/process/hold.js";
import {
  dieBy,
  handleArrivedSignals,
  type StopSignal,
  trapSignals,
  type Untrap,
} from "../../system/process/signals.js";
import { primaryRunOf, runsOf } from "../lifecycle/current.js";
import { exitError, isExit } from "../lifecycle/outcome.js";
import { exitRun, handleSignal, handleUncaught } from "../lifecycle/shutdown.js";

// Signals, crashes and exits go to the primary run: the run of `runMain`, or else a script's
// implicit run.

/**
 * Whether the program's own listener, if it has one, handles this event. Under `runMain` the event
 * must be listed in `shutdown.handled`. A script with no `runMain` keeps Bun's rule, under which a
 * listener always handles its event.
 */
function isLeftToProgram(event: NonNullable<ShutdownOptions["handled"]>[number]): boolean {
  const { mainRun, active } = runsOf(hosts.real);
  return !mainRun || active.some((run) => run.shutdown.handled?.includes(event));
}

/**
 * Whether another curtaincall program started this one. That program will send SIGTERM when it
 * ends.
 */
function isNested(): boolean {
  return Object.keys(process.env).some((name) => name.startsWith("CURTAINCALL_CHILD_"));
}

function onSignal(signal: StopSignal): void {
  const run = primaryRunOf(hosts.real);
  if (!run) {
    dieBy(signal);
    return;
  }
  const hasOuter = isNested();
  // The outer program sends SIGTERM when its own cleanup reaches this child. That is not a second
  // key press, so it must not cut this run's cleanup short.
  if (hasOuter && signal === "SIGTERM" && run.ending.signal) return;
  // From now on, `spawn` has to tell the cleanup from a hook that has not stopped yet.
  if (run.ending.phase === "running") trackCallers();
  handleSignal(run, signal);
  try {
    if (hasOuter) lazy.resources().askForTime(run);
  } catch {
    // The kit's files are gone. The cleanup then has the time that any child has.
  }
}

function onCrash(error: unknown, isRejection?: boolean): void {
  const run = primaryRunOf(hosts.real);
  // A rejection is the ordinary way in which a script with no `runMain` fails.
  if (run) handleUncaught(run, error, run.isImplicit && isRejection);
}

function onExit(code: unknown): void {
  const host = currentHost();
  const status = Number(code ?? host.exitCode);
  const { mainRun, implicit, openSteps } = runsOf(host);
  if (mainRun) exitRun(mainRun, status);
  // The run of this `invoke` is over. Throw, because a real exit would end the test's own process.
  if (host !== hosts.real) throw exitError(status);
  // A signal that came during a blocking call, such as `confirm()`, must not be lost.
  handleArrivedSignals();
  // Outside a step nothing is deferred, so a script's `process.exit` stays as it is in Bun.
  // The exception is a failure while rollbacks are pending.
  const isUndoing = status !== 0 && implicit?.keepWork !== undefined;
  const hasCleanup = implicit && (openSteps > 0 || isUndoing || !implicit.ending.isClean);
  if (hasCleanup && !isTestRunner()) exitRun(implicit, status);
}

/** Has signals interrupt the run, in place of their default effect. */
export function takeSignals(): Untrap {
  return trapSignals({ isLeftToProgram, onSignal });
}

/** Has uncaught errors and stray rejections end the run. */
export function takeCrashes(): Release {
  return trapCrashes({ isLeftToProgram, isExit, onCrash });
}

/** Has `process.exit` end the run. */
export function takeExit(): Release {
  return trapExit(onExit);
}

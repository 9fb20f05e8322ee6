import type { ShutdownOptions } from "../../core/command/context.js";
import { lazy } from "../../lazy.js";
import { trackCallers } from "../../system/host/context.js";
import { currentHost, type Host, realHost } from "../../system/host/host.js";
import type { CrashHandler } from "../../system/process/crashes.js";
import type { ExitHandler } from "../../system/process/exit.js";
import type { Release } from "../../system/process/hold.js";
import {
  dieBy,
  handleArrivedSignals,
  type SignalHandler,
  type StopSignal,
  trapSignals,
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
  const { mainRun, active } = runsOf(realHost);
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
  const run = primaryRunOf(realHost);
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
  const run = primaryRunOf(realHost);
  // A rejection is the ordinary way in which a script with no `runMain` fails.
  if (run) handleUncaught(run, error, run.isImplicit && isRejection);
}

function onExit(code: unknown): void {
  const host = currentHost();
  const status = Number(code ?? host.exitCode);
  const { mainRun, implicit } = runsOf(host);
  if (mainRun) exitRun(mainRun, status);
  // The run of this `invoke` is over. Throw, because a real exit would end the test's own process.
  if (host !== realHost) throw exitError(status);
  // A signal that came during a blocking call, such as `confirm()`, must not be lost.
  handleArrivedSignals();
  if (implicit?.delaysExit(status)) exitRun(implicit, status);
}

/** Prepares a warning, in case this exit goes ahead while the run still has cleanup to do. */
function onExitEvent(): Release | undefined {
  const run = primaryRunOf(realHost);
  try {
    const isAtRisk = run && Bun.isMainThread && run.delaysExit(realHost.exitCode);
    return isAtRisk ? lazy.stdio().warnOfLostCleanup(run.info) : undefined;
  } catch {
    return undefined; // The kit's files are gone, or no process can be started.
  }
}

/** Has signals interrupt the run, in place of their default effect. */
export const signalHandler: SignalHandler = { isLeftToProgram, onSignal };

/** Has uncaught errors and stray rejections end the run. */
export const crashHandler: CrashHandler = { isLeftToProgram, isExit, onCrash };

/** Has `process.exit` end the run. */
export const exitHandler: ExitHandler = { onExit, onExitEvent };

/** Lets a host's runs and displays trap signals, for as long as the host has a primary run. */
export function allowSignalTraps(host: Host): void {
  runsOf(host).trapSignals = () => primaryRunOf(host) && trapSignals(signalHandler);
}

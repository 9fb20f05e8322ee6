import { nextTurn } from "../../async.js";
import { redact, secretsOf } from "../../core/render/secrets.js";
import { causesOf, detailsOf, pinPlace } from "../../core/render/thrown.js";
import { lazy } from "../../lazy.js";
import { usesColor } from "../../system/host/color.js";
import { type Host, realHost } from "../../system/host/host.js";
import { isTestRunner } from "../../system/os/test-runner.js";
import { trapCrashes } from "../../system/process/crashes.js";
import { forceStatus, trapExit } from "../../system/process/exit.js";
import { type Release, releaseAll } from "../../system/process/hold.js";
import { listen } from "../../system/process/listeners.js";
import { trapSignals } from "../../system/process/signals.js";
import { runsOf } from "../lifecycle/current.js";
import type { Owner } from "../lifecycle/owner.js";
import { Run } from "../lifecycle/run.js";
import { printFailures, supervise } from "../lifecycle/shutdown.js";
import { exitAfter } from "./exit.js";
import { allowSignalTraps, crashHandler, exitHandler, signalHandler } from "./handlers.js";
import { protectRollbacks } from "./undoable.js";

// A script with no `runMain` gets an implicit run, at its first command or step. The run's work is the
// rest of the script, and any failure ends it through `runtime/lifecycle/shutdown.ts`, as for `runMain`.

/**
 * Ends the script's jobs once its event loop has nothing left to do. Calls `onFailure` if the run
 * has failed by then.
 */
async function releaseJobs(run: Run, onFailure: () => void): Promise<void> {
  const runs = runsOf(run.info.host);
  const scope = runs.implicitScope;
  // A `beforeExit` listener of the script may go on with more commands, so the run itself stays.
  runs.implicitScope = run.scope.nest();
  // Drop the children that have already exited. An empty scope closes without a turn of the event
  // loop, so `beforeExit` is not emitted a second time.
  lazy.resources().forgetExited();
  await scope?.close();
  if (!run.ending.isClean) onFailure();
}

/**
 * Prints the failures and sets the status from an `exit` listener. If a rejection is the last thing
 * that a script does, Bun delivers it after the event loop has stopped, so the asynchronous
 * shutdown never resumes. The script's jobs have ended by then, and only the report is missing.
 */
function reportAtExit(run: Run): void {
  if (run.ending.isClean || run.ending.isReported) return;
  runsOf(run.info.host).implicit = undefined;
  printFailures(run);
  process.exitCode = run.status();
}

/** Ends the script as Bun would have: by its signal, or with its status. */
function endScript(run: Run): void {
  const { outcome, failures, signal } = run.ending;
  const hasFailed = outcome.kind === "error" && !signal;
  // With these flags, Bun waits for the next change of a file.
  if (hasFailed && process.execArgv.some((flag) => flag === "--watch" || flag === "--hot")) return;
  if (!hasFailed || Bun.isMainThread) exitAfter(run);
  // Only an uncaught error gives the parent of a Worker its `error` event.
  forceStatus(run.status());
  process.nextTick(() => {
    throw failures[0];
  });
}

/** Prints a script's own bug as Bun would, with its source and stack, but with secrets masked. */
function printBug({ info }: Run, error: Error): void {
  for (const each of [error, ...causesOf(error)]) pinPlace(each);
  const text = Bun.inspect(error, { colors: usesColor(info, 2) });
  const { step, isFromRollback, running } = detailsOf(error);
  // The step's line alone needs no other file of the kit, which the script may have deleted.
  const stepLine = step ? [`  ${step}`] : [];
  const lines = isFromRollback || running ? lazy.render().contextLines(info, error) : stepLine;
  const report = lines.length > 0 ? [text.trimEnd(), ...lines].join("\n") : text;
  info.host.print(2, redact(report, secretsOf(info)));
}

/**
 * Outside a step nothing is deferred, so a script's `process.exit` stays as it is in Bun. The
 * exception is a failure while rollbacks are pending.
 */
function delaysExit(run: Run, status: number): boolean {
  const isUndoing = status !== 0 && run.keepWork !== undefined;
  const hasCleanup = runsOf(realHost).openSteps > 0 || isUndoing || !run.ending.isClean;
  return hasCleanup && !isTestRunner();
}

function attachImplicit(run: Run): void {
  run.delaysExit = (status) => delaysExit(run, status);
  run.printBug = (error) => printBug(run, error);
  run.protectRollbacks = () => protectRollbacks(run);
  const runs = runsOf(realHost);
  const failed = Promise.withResolvers<void>();
  allowSignalTraps(realHost);
  // After an interruption, cleanup starts as soon as the steps have unwound.
  runs.afterSteps = () => run.ending.isClean || failed.resolve();
  const releases = [
    trapCrashes(crashHandler),
    listen("beforeExit", () => releaseJobs(run, failed.resolve), "first"),
    listen("exit", () => reportAtExit(run), "first"),
    // The kernel drops the signals that PID 1 does not listen for.
    process.pid === 1 ? trapSignals(signalHandler) : undefined,
  ];
  // A Worker never hears of a rejection that is its last act, unless its event loop turns once more.
  if (!Bun.isMainThread) {
    const stop: Release = listen("beforeExit", () => setImmediate(stop));
    releases.push(stop);
  }
  run.ending.abortSignal().addEventListener("abort", () => {
    const untrap = trapSignals(signalHandler);
    // No listener may outlast the run, because `--watch` calls those for SIGTERM before it restarts.
    releases.push(() => untrap("now"), trapExit(exitHandler));
  });
  supervise(run, () => failed.promise).then(() => {
    releaseAll(releases)();
    runs.implicit = undefined;
    endScript(run);
  });
}

/**
 * The owner of commands and steps that start outside any other run. The first call creates the
 * implicit run.
 */
export function implicitOwner(host: Host): Owner {
  const runs = runsOf(host);
  if (!runs.implicit || !runs.implicitScope) {
    runs.implicit = new Run(host, { shutdown: { reraise: true } });
    runs.implicit.isImplicit = true;
    runs.implicitScope = runs.implicit.scope.nest();
    if (host === realHost) attachImplicit(runs.implicit);
  }
  return { run: runs.implicit, scope: runs.implicitScope };
}

/**
 * Traps signals while a command of an implicit run is running, so that the command is cleaned up.
 * Between its commands a script has nothing to clean up, so Ctrl-C stops even a busy loop, as it
 * does without the kit.
 */
export function protectCommand({ isImplicit, info }: Run): Release {
  return isImplicit && info.host === realHost ? trapSignals(signalHandler) : () => {};
}

/**
 * Like `protectCommand`, for a step. It also traps `process.exit`, which has to wait for the step's
 * deferred cleanup.
 */
export function protectStep({ isImplicit, info }: Run): Release {
  if (!isImplicit || info.host !== realHost) return () => {};
  const runs = runsOf(realHost);
  runs.openSteps++;
  const leave = () => {
    if (--runs.openSteps === 0) runs.afterSteps?.();
  };
  // The step may have blocked the event loop. One more turn delivers a signal that came meanwhile.
  return releaseAll([trapSignals(signalHandler), trapExit(exitHandler), leave, nextTurn]);
}

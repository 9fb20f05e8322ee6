import { nextTurn } from "../../async.js";
import type { Outcome, Signal } from "../../core/command/context.js";
import { UsageError } from "../../errors.js";
import { flushStreams } from "../../system/os/flush.js";
import { primaryRunOf, runsOf } from "./current.js";
import { exitError, outcomeOf, statusOf } from "./outcome.js";
import { asOwner, hooks } from "./owner.js";
import type { Run } from "./run.js";

// The whole shutdown. This file has the stages in order, and then the events that start a shutdown.
// None of it is loaded on demand, since a script may have deleted `node_modules` by the time that
// it fails.

/** Takes a run through every state, around its `work`. It never rejects. */
export async function supervise(run: Run, work: () => unknown): Promise<void> {
  const { active } = runsOf(run.info.host);
  active.push(run);
  await run.tasks.withinGrace(runHooks(run, work));
  await waitOneTurn(run);
  const jobs = run.ending.isClean && hooks.afterWork?.(run);
  if (jobs) await jobs;
  for (const stage of [cleanUp, report]) {
    // A stage rejects only through a bug in the kit, or a global that the program has broken. The
    // next stage still runs.
    await stage(run).catch((error) => run.ending.record({ kind: "error", error }));
  }
  printFailures(run);
  run.ending.phase = "ended";
  run.tasks.reset();
  run.untrapSignals?.("now");
  active.splice(active.indexOf(run), 1);
  run.ended.resolve();
}

/** Waits for one turn of the event loop, which delivers any waiting signal or rejection. */
function waitOneTurn({ afterTurn }: Run): Promise<void> {
  const turn = nextTurn();
  if (afterTurn) setImmediate(afterTurn).unref();
  return turn;
}

/** Prints the failures that are not printed or handled yet. */
export function printFailures(run: Run): void {
  const { ending } = run;
  run.screen.clear();
  while (ending.printed < ending.failures.length)
    run.printFailure(ending.failures[ending.printed++]);
}

/** The `running` phase, which lasts until the hooks return or throw. */
async function runHooks(run: Run, work: () => unknown): Promise<void> {
  const { ending } = run;
  try {
    await work();
    ending.settle();
  } catch (error) {
    // An error that comes after a signal is not reported. It is nearly always an effect of the
    // signal, such as a child that died of the same Ctrl-C.
    if (ending.phase === "running") ending.settle(outcomeOf(error, run.info.host));
    else if (!ending.signal && !ending.hasCaused(error)) run.addFailure(error);
  }
}

/**
 * The `cleaning` phase. Nested runs end first. Then, from the chosen command up to the root, each
 * command's `cleanup` runs and its resources are released.
 */
async function cleanUp(run: Run): Promise<void> {
  const { ending, tasks } = run;
  const hasCrashed = ending.phase === "unwinding" && ending.outcome.kind === "error";
  ending.phase = "cleaning";
  ending.isWorkDone = !run.hasFailed();
  if (ending.isWorkDone) run.keepWork?.();
  run.screen.clear();
  ending.abort();
  if (ending.signal || (hasCrashed && !ending.isOrdinaryFailure)) setDeadline(run);
  const nested = endNested(run);
  if (nested) await nested;
  for (const frame of run.frames.toReversed()) {
    const { command, path } = frame.level;
    if (frame.isOwn && command.cleanup) {
      const context = () => Object.assign(frame.context(frame.scope), { outcome: ending.outcome });
      const owner = { run, scope: frame.scope, isCleanup: true };
      const action = () => asOwner(owner, () => command.cleanup?.(context()));
      await tasks.start({ name: (m) => m.cleanupTask(path.join(" ")), action });
    }
    await frame.scope.close();
  }
  await run.scope.close();
  // A signal that came during a busy cleanup is still waiting to be delivered.
  if (run.untrapSignals) await waitOneTurn(run);
  if (tasks.isUsed) await tasks.settle("overdue");
}

/**
 * The `reporting` phase. It hands each failure to `onError` or prints it, and then waits for the
 * remaining tasks and output.
 */
async function report(run: Run): Promise<void> {
  const { ending, tasks } = run;
  const { host } = run.info;
  if (ending.isClean && !tasks.isUsed && !host.flush && !run.epilogue) return;
  ending.phase = "reporting";
  const isHandled = ending.failures.length > 0 && (await callOnError(run));
  if (isHandled || (run.isEmbedded && !ending.signal)) ending.printed = 1;
  printFailures(run);
  ending.isReported = true;
  await endNested(run);
  if (!ending.signal) await tasks.settle("expired");
  ending.hasTimedOut = tasks.isOverdue;
  if (tasks.isOverdue) ending.chosenStatus = ending.status(0) || 1;
  // Unless a signal came, drop the deadline, so that a slow reader of the output gets all of it.
  if (!ending.signal) tasks.reset();
  if (primaryRunOf(host) === run && (host.flush || (!ending.isClean && host.hasBuiltStreams?.()))) {
    tasks.start({ action: host.flush ?? flushStreams });
  }
  await tasks.settle("expired");
  printFailures(run);
  if (run.epilogue) await tasks.start({ action: run.epilogue });
}

/** Hands the first failure to the nearest `onError`. Returns whether that dealt with it. */
async function callOnError(run: Run): Promise<boolean> {
  const { ending } = run;
  const { host } = run.info;
  const nearest = run.frames.findLast((frame) => frame.level.command.onError);
  const [error] = ending.failures;
  const isFailure = ending.outcome.kind === "error" || ending.outcome.kind === "success";
  if (!nearest || !isFailure || error instanceof UsageError) return false;

  // Set a non-zero status before calling `onError`. A hook that sets `process.exitCode = 0` can
  // then be told from a hook that sets nothing.
  const before = ending.chosenStatus;
  const setsStatus = runsOf(host).mainRun === run;
  if (setsStatus) host.exitCode = before ?? statusOf(error);
  const scope = run.newScope();
  let isHandled = false;
  const action = async () => {
    const onError = () => nearest.level.command.onError?.(error, nearest.context(scope));
    await asOwner({ run, scope, isCleanup: true }, onError);
    isHandled = true;
    if (setsStatus) ending.chosenStatus = host.exitCode;
  };
  await run.tasks.start({ name: () => "onError", action });
  await scope.close();
  // A signal that came while it was busy is still waiting to be delivered.
  await nextTurn();
  return isHandled || ending.chosenStatus !== before;
}

function nestedIn(run: Run): Run[] {
  const { active } = runsOf(run.info.host);
  return active.length > 1 ? active.filter((each) => each.parent === run) : [];
}

/**
 * Waits for the nested runs. Unless this run succeeded, they are first interrupted with its
 * outcome.
 */
function endNested(run: Run): Promise<void> | undefined {
  const { outcome } = run.ending;
  const nested = nestedIn(run);
  if (nested.length === 0) return undefined;
  if (outcome.kind !== "success") for (const each of nested) interrupt(each, outcome);
  return run.tasks.start({ action: () => Promise.all(nested.map((each) => each.ended.promise)) });
}

function setDeadline(run: Run): void {
  run.tasks.setDeadline(run.shutdown.timeout);
}

/**
 * Ends a run because of a signal, a crash or an exit. Only the hooks' own return or throw takes
 * another path.
 */
export function interrupt(run: Run, outcome: Outcome): void {
  const { ending } = run;
  const { phase } = ending;
  if (phase === "ended") return;
  ending.record(outcome);
  if (phase === "running") {
    // Outside any hook or step, there is nothing to unwind.
    const isAtWork = run.isImplicit ? runsOf(run.info.host).openSteps : run.frames.length;
    run.tasks.setGrace(isAtWork ? run.shutdown.grace : 0);
  }
  // After an interruption, a promise that a cleanup awaits may never settle, so set a deadline.
  // SIGPIPE is the exception, because a closed pipe harms no cleanup.
  const isPipe = outcome.kind === "signal" && outcome.signal === "SIGPIPE";
  if ((phase === "cleaning" || phase === "reporting") && !isPipe) setDeadline(run);
  run.screen.clear();
  ending.abort();
  for (const each of nestedIn(run)) interrupt(each, outcome);
}

function isIntercepted(run: Run, outcome: Outcome): boolean {
  return [...run.interceptors].reverse().some((intercept) => intercept(outcome));
}

/** A signal arrived. A second key press skips the wait for cleanup. */
export function handleSignal(run: Run, signal: Signal): void {
  const outcome = { kind: "signal", signal } as const;
  if (isIntercepted(run, outcome)) return;
  const isRequest = signal === "SIGINT" || signal === "SIGTERM";
  if (isRequest && run.ending.isRepeatedSignal()) run.tasks.stopWaiting();
  interrupt(run, outcome);
}

/**
 * An error reached no `catch`: it came from a timer, a listener or a stray promise. With
 * `isOrdinary`, as for a job's failure, it counts as an error that a hook has thrown.
 */
export function handleUncaught(run: Run, error: unknown, isOrdinary?: boolean): void {
  const { ending } = run;
  if (isIntercepted(run, { kind: "error", error }) || ending.hasCaused(error)) return;
  if (ending.isClean) ending.isOrdinaryFailure = isOrdinary;
  // A job or a step that fails during cleanup does not shorten that cleanup.
  else if (isOrdinary && ending.phase === "cleaning") return void run.addFailure(error);
  interrupt(run, outcomeOf(error, run.info.host));
}

/** Ends the run with this status, and unwinds the caller. */
export function exitRun(run: Run, status: number): never {
  // A status that would wrap around to 0, or is no number, must not look like success.
  const code = status === 0 ? 0 : status & 255 || 1;
  interrupt(run, { kind: "exit", code });
  throw exitError(code);
}

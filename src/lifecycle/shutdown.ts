import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { outcomeOf, statusOf } from "./outcome.js";
import type { Frame, Run } from "./run.js";
import type { Outcome } from "./types.js";

/** What differs between the callers of {@link supervise}. */
export interface Supervision {
  /** Leaves the first failure for the caller to report. */
  readonly quiet?: boolean;
  /** Delivers buffered output. It is the last thing waited for. */
  readonly flush?: () => unknown;
}

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** `running`, then `settling` or `unwinding`. */
async function awaitEnding(run: Run, work: () => Promise<void>): Promise<void> {
  const { ending } = run;
  const settle = (outcome: Outcome) => {
    if (ending.phase === "running") ending.settle(outcome);
  };
  const hooks = work().then(
    () => settle({ kind: "success" }),
    (error) => settle(outcomeOf(error, run.host)),
  );
  await Promise.race([hooks, run.interrupted.promise]);
  if (ending.phase === "unwinding" && run.frames.length > 0) {
    await run.tasks.allow(hooks, run.options.shutdown?.grace ?? 500);
  }
  if (run.frames.length > 0) await nextTurn();
  run.stopDisplays();
  run.abort();
}

async function release(run: Run, frame: Frame): Promise<void> {
  if (frame.cleanup) await run.tasks.start(frame.cleanup);
  for (let task = frame.held?.pop(); task; task = frame.held?.pop()) await run.tasks.start(task);
  frame.held = null;
}

/** `cleaning`: nested runs first, then each entered command from the leaf up. */
async function cleanUp(run: Run): Promise<void> {
  const { ending, host, tasks } = run;
  ending.phase = "cleaning";
  if (ending.signal) tasks.setDeadline();
  for (const nested of host.owner === run ? host.runs.filter((other) => other !== run) : []) {
    if (ending.outcome.kind !== "success") nested.end(ending.outcome);
    await tasks.start({ action: () => nested.finished.promise });
  }
  for (const frame of run.frames.toReversed()) await release(run, frame);
  await tasks.settle(false);
}

/** Hands the first failure to the nearest `onError`. Returns whether that dealt with it. */
async function callOnError(run: Run): Promise<boolean> {
  const { ending, host } = run;
  const { kind } = ending.outcome;
  const [error] = ending.failures;
  const onError = run.frames.findLast((frame) => frame.onError)?.onError;
  const isFailure = ending.failures.length > 0 && (kind === "error" || kind === "success");
  if (!onError || !isFailure || error instanceof UsageError) return false;

  // The status starts non-zero, so that setting 0 can be told from setting nothing.
  const ownsStatus = host.owner === run;
  if (ownsStatus) host.exitCode = ending.chosen ?? statusOf(error);
  const frame: Frame = { held: [] };
  const before = ending.chosen;
  let isHandled = false;
  const action = async () => {
    await onError(error, frame);
    isHandled = true;
    if (ownsStatus) ending.chosen = host.exitCode;
  };
  await run.tasks.start({ name: () => "onError", action });
  await release(run, frame);
  return isHandled || ending.chosen !== before;
}

/** `reporting`: every failure is handled or printed, and all output is delivered. */
async function report(run: Run, { quiet, flush }: Supervision): Promise<void> {
  const { ending, tasks } = run;
  ending.phase = "reporting";
  let next = (await callOnError(run)) || (quiet && !ending.signal) ? 1 : 0;
  const printFailures = () => {
    run.stopDisplays();
    while (next < ending.failures.length) lazy.output().report(ending.failures[next++], run);
  };
  printFailures();
  if (flush) tasks.start({ action: flush });
  // A signal that came during a busy cleanup is still waiting to be heard.
  if (run.hasWork) await nextTurn();
  await tasks.settle(true);
  printFailures();
}

/** Runs `work`, and then the one shutdown routine that every ending goes through. */
export async function supervise(
  run: Run,
  work: () => Promise<void>,
  supervision: Supervision = {},
): Promise<void> {
  const { host } = run;
  host.runs.push(run);
  try {
    await awaitEnding(run, work);
    await cleanUp(run);
    await report(run, supervision);
  } finally {
    run.ending.phase = "ended";
    run.tasks.close();
    host.runs.splice(host.runs.indexOf(run), 1);
    host.watch?.();
    run.finished.resolve();
  }
}

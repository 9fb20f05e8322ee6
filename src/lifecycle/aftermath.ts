import { UsageError } from "../errors.js";
import { flushStreams } from "../process/flush.js";
import { contextOf } from "./context.js";
import { exitStatus, type Phase } from "./ending.js";
import { statusOf } from "./outcome.js";
import { printFailure } from "./print.js";
import type { Frame, Run } from "./run.js";
import { nextTurn } from "./waiter.js";

// The parts of shutdown that a plain success skips. They are not loaded on demand: a script may
// well have deleted `node_modules` by the time that it fails.

/** Waits for the runs inside this one, which end as it did. */
function endNested(run: Run): Promise<void> | undefined {
  const { outcome } = run.ending;
  const nested = run.host.runs.filter((each) => each.outer === run);
  if (outcome.kind !== "success") for (const each of nested) each.end(outcome);
  const action = () => Promise.all(nested.map((each) => each.ended));
  return nested.length > 0 ? run.start({ action }) : undefined;
}

/** Tells everything that is still going that the run is over. It came here `from` that state. */
export function windDown(run: Run, from: Phase): Promise<void> | undefined {
  const { signal, outcome } = run.ending;
  run.stopDisplays();
  run.abort();
  if (signal || (from === "unwinding" && outcome.kind === "error")) run.waiting().setDeadline();
  return endNested(run);
}

/** Hands the first failure to the nearest `onError`. Returns whether that dealt with it. */
async function callOnError(run: Run, nearest: Frame): Promise<boolean> {
  const { ending, host } = run;
  const { kind } = ending.outcome;
  const [error] = ending.failures;
  const isFailure = ending.failures.length > 0 && (kind === "error" || kind === "success");
  if (!isFailure || error instanceof UsageError) return false;

  // The status starts non-zero, so that setting 0 can be told from setting nothing.
  const before = ending.chosen;
  const ownsStatus = host.owner === run;
  if (ownsStatus) host.exitCode = before ?? statusOf(error);
  const frame: Frame = { ...nearest, held: [] };
  let isHandled = false;
  const action = async () => {
    await frame.level.command.onError?.(error, contextOf(run, frame) as never);
    isHandled = true;
    if (ownsStatus) ending.chosen = host.exitCode;
  };
  await run.start({ name: () => "onError", action });
  for (let task = frame.held?.pop(); task; task = frame.held?.pop()) await run.start(task);
  frame.held = null;
  // A signal that came while it was busy is still waiting to be heard.
  await nextTurn();
  return isHandled || ending.chosen !== before;
}

/** Has every failure handled or printed, and waits for what was started and for the output. */
export async function report(run: Run): Promise<void> {
  const { ending, host } = run;
  await run.waiter?.settle(false);
  ending.phase = "reporting";
  const nearest = run.frames.findLast((frame) => frame.level.command.onError);
  const isHandled = nearest && (await callOnError(run, nearest));
  let printed = isHandled || (run.isQuiet && !ending.signal) ? 1 : 0;
  const printFailures = () => {
    run.stopDisplays();
    while (printed < ending.failures.length) printFailure(ending.failures[printed++], run);
  };
  printFailures();
  run.isClosed = true;
  if (host.runs.length > 1) await endNested(run);
  if (run.waiter && !ending.signal) {
    await run.waiter.settle(true);
    if (run.waiter.isOverdue) ending.chosen = exitStatus(ending, 0) || 1;
    // Only a signal puts a deadline on a slow reader.
    if (!ending.signal) run.waiter = void run.waiter.close();
  }
  if (host.owner === run && (host.flush || (!ending.isClean && host.isBuffering?.()))) {
    run.start({ action: host.flush ?? flushStreams });
  }
  await run.waiter?.settle(true);
  printFailures();
}

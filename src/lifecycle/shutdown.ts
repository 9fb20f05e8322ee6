import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { contextOf } from "./context.js";
import { settle } from "./ending.js";
import { outcomeOf, statusOf } from "./outcome.js";
import { printFailure } from "./print.js";
import type { Frame, Run } from "./run.js";

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));
const mustFlush = (run: Run) => run.host.owner === run && run.host.isBuffering();

/** Tells everything that is still going that the run is over, and waits for nested runs. */
async function windDown(run: Run): Promise<void> {
  const { ending, host } = run;
  run.stopDisplays();
  run.abort();
  if (ending.signal) run.waiting().setDeadline();
  for (const nested of host.owner === run ? host.runs.slice(1) : []) {
    if (ending.outcome.kind !== "success") nested.end(ending.outcome);
    const ended = new Promise<void>((resolve) => Object.assign(nested, { onEnded: resolve }));
    if (nested.ending.phase !== "ended") await run.start({ action: () => ended });
  }
}

async function releaseHeld(run: Run, frame: Frame): Promise<void> {
  for (let task = frame.held?.pop(); task; task = frame.held?.pop()) await run.start(task);
  frame.held = null;
}

/** Hands the first failure to the nearest `onError`. Returns whether that dealt with it. */
async function callOnError(run: Run, nearest: Frame): Promise<boolean> {
  const { ending, host } = run;
  const [error] = ending.failures;
  const before = ending.chosen;
  // The status starts non-zero, so that setting 0 can be told from setting nothing.
  const ownsStatus = host.owner === run;
  if (ownsStatus) host.exitCode = before ?? statusOf(error);
  const frame = { ...nearest, held: [] };
  let isHandled = false;
  const action = async () => {
    await frame.level.command.onError?.(error, contextOf(run, frame) as never);
    isHandled = true;
    if (ownsStatus) ending.chosen = host.exitCode;
  };
  await run.start({ name: () => "onError", action });
  await releaseHeld(run, frame);
  return isHandled || ending.chosen !== before;
}

/** Has every failure handled or printed, and waits for what was started and for the output. */
async function report(run: Run, quiet: boolean): Promise<void> {
  const { ending } = run;
  const { failures, outcome } = ending;
  const isFailure = failures.length > 0 && (outcome.kind === "error" || outcome.kind === "success");
  const nearest = run.frames.findLast(({ level }) => level.command.onError);
  const isHandled =
    nearest &&
    isFailure &&
    !(failures[0] instanceof UsageError) &&
    (await callOnError(run, nearest));
  let printed = isHandled || (quiet && !ending.signal) ? 1 : 0;
  const printFailures = () => {
    if (run.displays) run.stopDisplays();
    while (printed < failures.length) printFailure(failures[printed++], run);
  };
  printFailures();
  if (mustFlush(run)) run.start({ action: run.host.flush ?? (() => lazy.stdio().flush()) });
  if (nearest) await nextTurn();
  await run.waiter?.settle(true);
  printFailures();
}

/**
 * Runs `work`, and then the one shutdown routine that every ending goes through. With `quiet`, the
 * first failure is left for the caller to report.
 */
export async function supervise(run: Run, work: () => unknown, quiet = false): Promise<void> {
  const { host, ending, frames } = run;
  host.runs.push(run);
  await new Promise<void>((resolve) => {
    run.proceed = resolve;
    Promise.try(work).then(
      () => resolve(settle(ending)),
      (error) => resolve(settle(ending, outcomeOf(error, host))),
    );
  });
  if (frames.length > 0) await nextTurn();

  ending.phase = "cleaning";
  if (!ending.isClean || run.displays || host.runs.length > 1) await windDown(run);
  for (let depth = frames.length - 1; depth >= 0; depth--) {
    const frame = frames[depth] as Frame;
    const { command, path } = frame.level;
    if (command.cleanup && !frame.isEntered) {
      const context = Object.assign(contextOf(run, frame), { outcome: ending.outcome });
      const action = () => command.cleanup?.(context as never);
      await run.start({ name: (m) => m.cleanupTask(path.join(" ")), action });
    }
    if (frame.held?.length) await releaseHeld(run, frame);
    frame.held = null;
  }
  // A signal that came during a busy cleanup is still waiting to be heard.
  if (run.hasWork) await nextTurn();
  if (run.waiter) await run.waiter.settle(false);

  ending.phase = "reporting";
  if (!ending.isClean || run.waiter || run.displays || mustFlush(run)) await report(run, quiet);

  ending.phase = "ended";
  run.waiter?.close();
  host.runs.splice(host.runs.indexOf(run), 1);
  if (run.hasWork) host.watch?.(-1);
  run.onEnded?.();
}

import type { Resources } from "../core/command/context.js";
import { addDetails } from "../core/render/thrown.js";
import { CliError } from "../errors.js";
import { resourcesOf } from "../runtime/lifecycle/context.js";
import { isExit, statusOf } from "../runtime/lifecycle/outcome.js";
import type { StepDefaults } from "../runtime/lifecycle/owner.js";
import { LONGEST_TIMER_MS, type Task } from "../runtime/lifecycle/tasks.js";
import { withContext } from "../system/host/context.js";
import { isTestRunner } from "../system/os/test-runner.js";
import { runningIn } from "./activity.js";
import { type Attempt, type Caller, placeAt, signalOf } from "./context.js";
import { jobsOf } from "./job.js";
import { warnOfReturnedWork } from "./leftovers.js";
import type { Prefixer } from "./prefix.js";
import { withPrefix } from "./spawn.js";
import { duration, textOf } from "./text.js";

/** What a step's function receives. Whatever it makes is released when this attempt ends. */
export interface StepContext extends Resources {
  /** Fires when the attempt fails or times out, or the run is interrupted. */
  readonly signal: AbortSignal;
  /** Which attempt this is, from 1. */
  readonly attempt: number;
}

/** A step's work. */
export type StepFunction<T> = (context: StepContext) => T;

/** What every attempt of one step shares. */
export interface StepPlan<T> extends Omit<Attempt, "controller" | "failures"> {
  /** The step's name, on one line, with secrets masked and control characters escaped. */
  readonly title: string;
  readonly work: StepFunction<T>;
  readonly prefixer: Prefixer | undefined;
  readonly stepDefaults: StepDefaults | undefined;
  readonly timeout: number | undefined;
  /** Fires when the run, an outer step or a failed sibling in `parallel` cancels this step. */
  readonly signal: AbortSignal | undefined;
}

/**
 * The errors that report a failed cleanup. A step that gets such an error is not retried, and nor
 * is any step around it.
 */
const finalErrors = new WeakSet<object>();
const isFinal = (error: unknown) => finalErrors.has(error as object);

/** Wraps several errors in a single error, whose exit status is that of the first. */
export function combine(message: string, errors: unknown[]): CliError {
  const error = new CliError(message, { exitCode: statusOf(errors[0]) });
  if (errors.some(isFinal)) finalErrors.add(error);
  return placeAt(Object.assign(error, { code: "STEPS_FAILED", errors }));
}

/**
 * Settles as `work` does. Once `signal` has fired, the work gets `grace` milliseconds to unwind,
 * and then this rejects.
 */
async function untilAborted<T>(work: Promise<T>, signal: AbortSignal, grace: number): Promise<T> {
  const late = Promise.withResolvers<never>();
  let timer: Timer | undefined;
  const onAbort = () => {
    timer = setTimeout(late.reject, Math.min(grace, LONGEST_TIMER_MS));
  };
  if (signal.aborted) onAbort();
  else signal.addEventListener("abort", onAbort);
  try {
    return await Promise.race([work, late.promise]);
  } finally {
    signal.removeEventListener("abort", onAbort);
    clearTimeout(timer);
  }
}

/** Whether an attempt that ends with this error has failed. `exit(0)` ends the work as a success. */
function isFailure(error: unknown): boolean {
  return !isExit(error) || error.exitCode !== 0;
}

/** The attempts in which `exit` was called with a status other than 0. Others are only cancelled by it. */
const exited = new WeakSet<Attempt>();

function markExited({ attempt }: Caller): void {
  if (!attempt) return;
  exited.add(attempt);
  markExited(attempt.parent);
}

/**
 * An attempt's value or error. `isFinal` forbids a retry, because a cleanup has failed. `hasExited`
 * says that the attempt itself has ended the run with a failure.
 */
export type Result<T> =
  | { readonly value: T }
  | { readonly error: unknown; readonly isFinal: boolean; readonly hasExited: boolean };

/** Calls a step's function once, and then releases every resource that the function made. */
export async function runAttempt<T>(
  plan: StepPlan<T>,
  number: number,
): Promise<Result<Awaited<T>>> {
  const { parent, title, timeout = Infinity } = plan;
  const { run } = parent;
  const controller = new AbortController();
  const { signal } = controller;
  const failures: unknown[] = [];
  // Once the run is ending, nobody waits for this step, and the run has to report its failures.
  const isRunEnding = () => run.ending.phase !== "running" && !parent.isCleanup;
  const release = (task: Task) => async () => {
    try {
      await task.action();
    } catch (error) {
      if (isRunEnding()) throw error;
      failures.push(error);
    }
  };
  const startTask = (task: Task) => run.tasks.start({ ...task, action: release(task) });
  const scope = parent.scope.nest(startTask);
  scope.add({
    action() {
      if (isRunEnding()) for (const error of failures.splice(0)) run.addFailure(error);
      // An outer step that has been aborted ignores the error that this step throws. The cleanup
      // failures are therefore added to the outer step's own list.
      else if (signalOf(parent)?.aborted) parent.attempt?.failures.push(...failures.splice(0));
    },
  });
  /** Why the step's function did not succeed. It is set once the function has ended. */
  let errors: unknown[] | undefined;
  const abortReasons = () => (signal.aborted ? [signal.reason] : []);
  const hasFailed = () => failures.length > 0 || (errors ?? abortReasons()).some(isFailure);
  const skipped: Task[] = [];
  scope.work = { hasFailed, skipped };
  // An attempt can still fail after a rollback has had its turn, as when an older cleanup throws.
  const runSkipped = async () => {
    if (hasFailed()) for (const task of skipped.splice(0)) await startTask(task);
  };
  scope.add({ action: () => skipped.length > 0 && runSkipped() });
  const caller: Caller = {
    run,
    scope,
    prefixer: plan.prefixer,
    stepDefaults: plan.stepDefaults,
    attempt: { ...plan, controller, failures },
  };
  const resources = resourcesOf(caller);
  const spawn = plan.prefixer
    ? withPrefix(caller, plan.prefixer, resources.spawn)
    : resources.spawn;

  const cancel = () => controller.abort(plan.signal?.reason);
  plan.signal?.addEventListener("abort", cancel);
  const giveUp = () => {
    const message = textOf(run.info).stepTimedOut(title, duration(timeout));
    const error = Object.assign(new CliError(message), { code: "TIMEOUT" });
    addDetails(error, { running: runningIn(scope) });
    controller.abort(placeAt(error, plan.site));
  };
  const timer = timeout < LONGEST_TIMER_MS ? setTimeout(giveUp, timeout) : undefined;
  let value: Awaited<T> | undefined;
  try {
    const work = withContext({ ...caller, isCleanup: false }, async () =>
      plan.work({ ...resources, spawn, signal, attempt: number }),
    );
    value = await untilAborted(work, signal, run.shutdown.grace);
    clearTimeout(timer);
    // A job may have failed in the function's last moment. That failure aborts the attempt.
    for (const { watch } of jobsOf(scope)) await watch.catchUp();
    if (!signal.aborted) warnOfReturnedWork(caller, title, value);
  } catch (error) {
    // Aborting stops the commands that the function has left running. If the attempt was aborted
    // already, the first reason stands, because this error is only its effect.
    if (error !== signal.reason && isExit(error) && error.exitCode !== 0) markExited(caller);
    controller.abort(error);
    if (error !== signal.reason && isFinal(error)) failures.push(error);
  }
  clearTimeout(timer);
  plan.signal?.removeEventListener("abort", cancel);
  errors = abortReasons();
  await scope.close();
  // If nothing awaited this step, its scope closed before its function had failed.
  if (skipped.length > 0) await runSkipped();
  // `bun test` has no end that the kit can see, so there the outermost step is the whole work.
  if (run.keepWork && run.isImplicit && !parent.attempt && isTestRunner()) run.keepWork();

  errors.push(...failures);
  if (errors.length === 0) return { value: value as Awaited<T> };
  const error =
    errors.length > 1 ? combine(textOf(run.info).stepCleanupFailed(title), errors) : errors[0];
  if (failures.length > 0 && error instanceof Object) finalErrors.add(error);
  const hasExited = exited.has(caller.attempt as Attempt);
  return { error, isFinal: failures.length > 0 || isFinal(error), hasExited };
}

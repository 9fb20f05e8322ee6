import { nextTurn } from "../async.js";
import { rememberSecretsIn } from "../core/render/secrets.js";
import { addDetails, describe } from "../core/render/thrown.js";
import { CancelledError, CliError } from "../errors.js";
import { isExit } from "../runtime/lifecycle/outcome.js";
import type { StepDefaults } from "../runtime/lifecycle/owner.js";
import { LONGEST_TIMER_MS } from "../runtime/lifecycle/tasks.js";
import { protectStep } from "../runtime/main/implicit.js";
import { withoutPrefix } from "../system/process/output.js";
import { handleArrivedSignals } from "../system/process/signals.js";
import { runAttempt, type StepFunction, type StepPlan } from "./attempt.js";
import { annotate, maskSecrets } from "./ci.js";
import { type Caller, currentCaller, placeAt, type Site, signalOf } from "./context.js";
import { openLog, type StepOutcome } from "./log.js";
import type { Prefixer } from "./prefix.js";
import { Refusal } from "./refusal.js";
import { checkAtLeast, quoted, textOf } from "./text.js";
import { warn } from "./warnings.js";

/** Options of `step`. */
export interface StepOptions {
  /** How many more attempts follow a failure. Default: 0. */
  readonly retry?: number;
  /** Milliseconds that each attempt may take. */
  readonly timeout?: number;
  /**
   * Milliseconds to wait before the next attempt, or a function that gets the number of the attempt
   * that failed. An interruption ends the wait. Default: 0.
   */
  readonly retryDelay?: number | ((attempt: number) => number);
  /** The folder of every `$` and `spawn` inside the step. The process's own folder does not change. */
  readonly cwd?: string;
  /** More variables for every `$` and `spawn` inside the step. `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** What `parallel` adds to each of its steps. */
export interface Sibling {
  readonly prefixer: Prefixer;
  readonly signal: AbortSignal;
  readonly isFolded: boolean;
}

/** A step's folder and variables, on top of those of the steps around it. */
function defaultsInside(
  { run, stepDefaults: outer }: Caller,
  own: StepDefaults,
): StepDefaults | undefined {
  if (own.cwd === undefined && !own.env) return outer;
  const { host } = run.info;
  const { resolve } = process.getBuiltinModule("node:path");
  if (own.env) rememberSecretsIn(host, own.env);
  return {
    cwd: own.cwd === undefined ? outer?.cwd : resolve(outer?.cwd ?? host.cwd(), own.cwd),
    env: own.env ? { ...outer?.env, ...own.env } : outer?.env,
  };
}

/** The names of the steps that the caller is in, outermost first. */
function namesAround({ attempt }: Caller): string[] {
  return attempt ? [...namesAround(attempt.parent), attempt.name] : [];
}

/** Waits before the next attempt. It throws as soon as `signal` fires. */
async function waitToRetry(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  checkAtLeast("retryDelay", milliseconds, 0);
  const { promise, resolve } = Promise.withResolvers<unknown>();
  // Even with no delay this takes a turn of the event loop, in which a waiting signal is delivered.
  const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER_MS));
  signal?.addEventListener("abort", resolve);
  await promise;
  clearTimeout(timer);
  signal?.removeEventListener("abort", resolve);
  signal?.throwIfAborted();
}

/** Runs a step, alone or beside others. */
export async function runStep<T>(
  name: string,
  work: StepFunction<T>,
  { retry = 0, timeout, retryDelay = 0, cwd, env }: StepOptions,
  site: Site,
  sibling?: Sibling,
): Promise<Awaited<T>> {
  if (typeof work !== "function") {
    throw placeAt(new CliError("a step needs a function: write () => $`…`"), site);
  }
  checkAtLeast("retry", retry, 0);
  checkAtLeast("timeout", timeout, 0);
  if (typeof retryDelay !== "function") checkAtLeast("retryDelay", retryDelay, 0);
  const parent = currentCaller();
  const { run, attempt: outer } = parent;
  const { info } = run;
  const signal = sibling?.signal ?? signalOf(parent);
  const own = quoted(info, String(name));
  handleArrivedSignals();
  if (signal?.aborted) {
    const refusal = new Refusal(parent, signal, `${work}`);
    if (!sibling && !refusal.isRepeated) warn(info, textOf(info).stepSkipped(own));
    return await refusal.reject();
  }

  maskSecrets(info);
  const prefixer = sibling?.prefixer ?? parent.prefixer;
  const path = [...namesAround(parent), String(name)];
  const title = sibling ? sibling.prefixer.label : prefixer ? `${prefixer.label} › ${own}` : own;
  const log = openLog(info, title, {
    depth: path.length - 1,
    isPrefixed: prefixer !== undefined,
    prefixer: sibling?.prefixer,
  });
  const isFolded = Boolean(log.group?.isFolded || sibling?.isFolded || outer?.isFolded);
  const stepDefaults = defaultsInside(parent, { cwd, env });
  const plan: StepPlan<T> = {
    name: String(name),
    stepDefaults,
    title,
    work,
    timeout,
    parent,
    signal,
    site,
    prefixer,
    isFolded,
  };
  const untrap = protectStep(run);
  let isShown = true;
  const finish = (outcome: StepOutcome) => {
    if (!isShown) return;
    isShown = false;
    sibling?.prefixer.end();
    log.finish(outcome);
  };
  const settled = Promise.withResolvers<void>();
  // The owning scope may close while the step is still running. The scope then waits for the step,
  // so that the step's failure is still reported. It also closes the step's CI group, so that the
  // report is not folded away.
  const leaveScope = parent.scope.add({
    async action() {
      const wasCancelled = signal?.aborted;
      if (!wasCancelled)
        await Promise.race([settled.promise, Bun.sleep(run.shutdown.grace)]).then(nextTurn);
      const isUnfinished = isShown && !wasCancelled;
      finish("stepCancelled");
      if (isUnfinished) throw placeAt(new CliError(textOf(info).stepCutShort(title)), site);
    },
  });
  try {
    for (let number = 1; ; number++) {
      const result = await runAttempt(plan, number);
      if (log.group) await log.group.flush();
      if ("value" in result) {
        finish("stepDone");
        return result.value;
      }
      const { error } = result;
      const isInterrupted = signal?.aborted || error instanceof CancelledError || isExit(error);
      if (isInterrupted || result.isFinal || number > retry) {
        finish(isInterrupted && !result.hasExited ? "stepCancelled" : "stepFailed");
        if (isInterrupted) throw error;
        const shownPath = path.map((each) => quoted(info, each)).join(" › ");
        addDetails(error, { step: textOf(info).inStep(shownPath) });
        withoutPrefix(() => annotate(info, title, error));
        throw error;
      }
      log.note(
        textOf(info).stepRetrying(title, number + 1, retry + 1, quoted(info, describe(error))),
      );
      await waitToRetry(typeof retryDelay === "function" ? retryDelay(number) : retryDelay, signal);
    }
  } finally {
    finish("stepCancelled");
    leaveScope();
    settled.resolve();
    untrap();
  }
}

/**
 * Runs `work` as a named part of the log, and gives its value. Every command, job and resource that
 * an attempt starts is ended when that attempt ends. An interruption is never retried.
 */
export async function step<T>(
  name: string,
  work: StepFunction<T>,
  options: StepOptions = {},
): Promise<Awaited<T>> {
  return await runStep(name, work, options, new Error());
}

import { nextTurn } from "../async.js";
import { addRunning } from "../core/render/thrown.js";
import { CliError } from "../errors.js";
import { isTestRunner } from "../system/os/test-runner.js";
import { holdCombinators } from "../system/process/combinators.js";
import { activityOf } from "./activity.js";
import { failCaller } from "./context.js";
import type { Execution } from "./execution.js";
import { learnOfExits } from "./exits.js";
import { textOf } from "./text.js";
import { warn, warnIfSucceeding } from "./warnings.js";
import { bestOf, WatchedPromise, type Watcher } from "./watched.js";

/** How long a script may do nothing but wait for a job in doubt, before the kit says so. */
const IDLE_MS = 3000;
/** How long a job may take from closing its connections to having exited. */
const DYING_MS = 100;

/**
 * Follows who waits for a job. It keeps the script alive while anything does. If the job fails and
 * nothing takes that failure, it fails the job's step or run.
 */
export class JobWatch implements Watcher {
  /** Resolves once the job has ended, and any failure has been dealt with. */
  readonly judged: Promise<void>;
  private readonly execution: Execution;
  /** The `waitFor` calls in progress, each with a promise that resolves when the call is over. */
  private readonly waits = new Map<WatchedPromise<unknown>, Promise<unknown>>();
  /** The job's failure, until it has been dealt with. */
  private failure: { readonly error: unknown } | undefined;
  private readonly exited: WatchedPromise<number>;
  private readonly signal: AbortSignal | undefined;
  private wasExitedRead = false;
  private keepAlive: Timer | undefined;

  /** `signal` is the job's own abort signal, whose firing is no failure. */
  constructor(execution: Execution, signal: AbortSignal | undefined) {
    this.execution = execution;
    this.signal = signal;
    const releaseCombinators = holdCombinators();
    this.judged = execution.done
      .then(undefined, (error) => (this.isAbort(error) ? undefined : this.judge(error)))
      .then(releaseCombinators);
    const status = execution.done.then(({ exitCode }) => exitCode);
    this.exited = new WatchedPromise(status, [this]);
  }

  /** Returns the job's `exited`, as the script is given it. */
  readExited(): Promise<number> {
    this.wasExitedRead = true;
    return this.exited;
  }

  /** Returns the promise of a `waitFor` call, as the script is given it. */
  addWait<T>(wait: Promise<T>): Promise<T> {
    const watched = new WatchedPromise(wait, [this], { keepsAlive: true });
    const leave = () => this.waits.delete(watched);
    this.waits.set(watched, wait.then(leave, leave));
    this.onChange();
    return watched;
  }

  /**
   * Call this before ending the job. If the job has already exited, its failure is dealt with first.
   */
  async catchUp(): Promise<void> {
    await learnOfExits();
    if (this.execution.hasFailed()) await this.judged;
  }

  /**
   * As `catchUp`, at the end of the job's step or run. If the script has thrown an error of its own,
   * such as that of a `fetch`, the job may be dying of the same cause, and so gets a moment to exit.
   */
  async catchUpAtEnd(): Promise<void> {
    const { run, attempt } = this.execution.caller;
    const error = attempt ? attempt.controller.signal.reason : run.ending.failures[0];
    if (error instanceof Error && !(error instanceof CliError))
      await Promise.race([this.judged, Bun.sleep(DYING_MS)]);
    await this.catchUp();
  }

  reports(reason: unknown): boolean {
    if (this.isAbort(reason)) return true;
    if (!this.failure || this.failure.error !== reason) return false;
    // `expect(job.exited).rejects` waits without calling `then`. So under `bun test`, it is left to
    // Bun to fail the test if nothing has handled the rejection.
    const { run, attempt } = this.execution.caller;
    return !(this.wasExitedRead && run.isImplicit && !attempt && isTestRunner());
  }

  onChange(): void {
    const isWanted = [this.exited, ...this.waits.keys()].some((each) => each.isWanted);
    if (isWanted) this.keepAlive ??= this.startTimer();
    else this.keepAlive = void clearInterval(this.keepAlive);
  }

  /**
   * Starts the timer that keeps the process alive. An `await` that the script has overtaken may be
   * all that is left of a script with no `runMain`, so the timer also explains a long silence.
   */
  private startTimer(): Timer {
    const { run, attempt, scope } = this.execution.caller;
    const activity = activityOf(scope);
    let { events } = activity;
    let mayExplain = run.isImplicit && !attempt;
    return setInterval(() => {
      const isIdle =
        events === activity.events && [...activity.running].every(({ isJob }) => isJob);
      events = activity.events;
      if (!mayExplain || !isIdle || !this.exited.isOvertaken) return;
      mayExplain = false;
      warn(run.info, textOf(run.info).jobStillAwaited(this.execution.checker.shown()));
    }, IDLE_MS);
  }

  private isAbort(reason: unknown): boolean {
    return this.signal?.aborted === true && reason === this.signal.reason;
  }

  /** Fails the job's step or run. A step that has failed already gets the job's failure in its report. */
  private fail(error: unknown): void {
    const { caller, checker } = this.execution;
    const signal = caller.attempt?.controller.signal;
    if (signal?.aborted && signal.reason !== error) {
      const heading = textOf(caller.run.info).jobFailedToo((error as Error).message);
      addRunning(signal.reason, { heading, ...checker.lastOutput() });
    }
    failCaller(caller, error);
  }

  private async judge(error: unknown): Promise<void> {
    const { caller } = this.execution;
    this.failure = { error };
    const waits = [...this.waits];
    for (const [, isOver] of waits) await isOver;
    await nextTurn();
    this.failure = undefined;
    const fate = bestOf([this.exited.fate, ...waits.map(([wait]) => wait.fate)]);
    if (fate === "lost") this.fail(error);
    if (fate !== "unsure") return;
    const text = textOf(caller.run.info).jobFailureUnsure((error as Error).message);
    caller.scope.add({ action: () => warnIfSucceeding(caller, text) });
  }
}

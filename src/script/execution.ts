import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";
import type { Running } from "../core/render/thrown.js";
import { LONGEST_TIMER_MS } from "../runtime/lifecycle/tasks.js";
import { protectCommand } from "../runtime/main/implicit.js";
import { handleArrivedSignals, maySignalBeWaiting } from "../system/process/signals.js";
import { activityOf, noteEvent, noteRunning } from "./activity.js";
import { type Recordings, ResultChecker, type StopReason } from "./checker.js";
import { maskSecrets, noteLine } from "./ci.js";
import { type Caller, currentCaller, signalOf } from "./context.js";
import { hasExited, learnOfExits } from "./exits.js";
import { type Launched, launch } from "./launch.js";
import { CAPTURE_MIB, KEEP_MIB, passOn, pump, Recording, readerOf } from "./output.js";
import { failedStage, type StageEnding } from "./pipefail.js";
import { endAll } from "./pipes.js";
import { type CommandPlan, type CommandRequest, planOf, runBuiltin } from "./plan.js";
import { hasAsyncInput, readInputs } from "./redirects.js";
import { Refusal } from "./refusal.js";
import type { Ended } from "./result.js";
import { type ChunkReader, LINGER_MS, type Sink } from "./streams.js";
import { quoted, textOf } from "./text.js";
import { noticesOf, warnSkippedCommand } from "./warnings.js";

/** How long a command that has exited is waited for in silence, while its output is held open. */
const HELD_OPEN_MS = 3000;

/** Where a command's output goes, besides the usual places. */
export interface ExtraSinks {
  /** Receives stdout, which is then not recorded for the result. */
  readonly stdout?: Sink;
  /** Receives a copy of stdout and stderr. It is set only for a background job. */
  readonly job?: Sink;
}

/** One run of one command, from its start to its result or error. */
export class Execution {
  readonly caller: Caller = currentCaller();
  /** Settles once the command has ended, and all its output is delivered. */
  readonly done: Promise<Ended>;
  readonly checker: ResultChecker;
  /** Why no process was started, if that is known before the constructor returns. */
  startError: unknown;
  private readonly request: CommandRequest;
  private readonly extraSinks: ExtraSinks;
  private readonly recordings: Recordings;
  private launched: Launched | undefined;
  /** Why the kit ended the command, if it did. */
  private stopReason: StopReason | undefined;
  /** The error that kept some output from being passed on, such as a full disk. */
  private writeError: unknown;
  /** How many chunks of output are waiting for a slow reader. */
  private busyPumps = 0;
  /** The processes that were still running when `leave` ended them. Their status does not count. */
  private cutShort: readonly Subprocess[] = [];
  private isOwnerGone = false;
  /** Set if the command did not start, because its caller had been cancelled. */
  private refusal: Refusal | undefined;
  private readonly stopped = Promise.withResolvers<void>();

  constructor(request: CommandRequest, extraSinks: ExtraSinks = {}) {
    this.request = request;
    this.extraSinks = extraSinks;
    const limit = request.options.isQuiet && !extraSinks.job ? CAPTURE_MIB : KEEP_MIB;
    this.recordings = [
      new Recording(extraSinks.stdout ? 0 : limit),
      new Recording(extraSinks.stdout ? KEEP_MIB : limit),
    ];
    this.checker = new ResultChecker(
      this.caller,
      request,
      this.recordings,
      extraSinks.job !== undefined,
    );
    maskSecrets(this.caller.run.info);
    // Register this before starting the child. Cleanup runs in reverse, so the child is stopped
    // first. This task then waits for the command to settle, so that its failure is still reported.
    const leaveScope = this.caller.scope.add({
      action: async () => {
        this.isOwnerGone = true;
        await nextTurn();
        this.stopped.resolve();
        await this.done.catch(() => {});
        await nextTurn();
      },
    });
    const unprotect = protectCommand(this.caller.run);
    const isJob = extraSinks.job !== undefined;
    const forget = noteRunning(this.caller, { isJob, describe: () => this.describe() });
    if (!isJob) noteEvent(this.caller);
    this.done = this.run().finally(() => {
      if (!isJob) noteEvent(this.caller);
      if (!isJob && !this.startError && this.caller.attempt) this.noteAsLast();
      forget();
      leaveScope();
      unprotect();
    });
  }

  /** The process of each stage, once they have started. */
  get processes(): Subprocess[] {
    return this.launched?.children.map((child) => child.process) ?? [];
  }

  /** Whether its processes have all exited by themselves, and one of them has failed. */
  hasFailed(): boolean {
    const { processes } = this;
    const isOver = !this.stopReason && !this.isEnding() && processes.every(hasExited);
    return isOver && processes.some(({ exitCode }) => exitCode !== 0);
  }

  /** What the report of a timeout says of this command. */
  describe(): Running {
    const heading = textOf(this.caller.run.info).stillRunning(this.checker.shown());
    return { heading, ...this.checker.lastOutput() };
  }

  /** Keeps what a step's timeout says of this command, if the step runs no later one. */
  private noteAsLast(): void {
    const describe = () => {
      const heading = textOf(this.caller.run.info).lastCommand(this.checker.shown());
      return { ...this.describe(), heading };
    };
    activityOf(this.caller.scope).last = { place: this.request.strings, describe };
  }

  /** Has a background job keep this process alive, because something now waits for it. */
  ref(): void {
    for (const { process, stdout, stderr } of this.launched?.children ?? []) {
      for (const handle of [process, stdout, stderr]) handle?.ref?.();
    }
  }

  /**
   * The promise that the script awaits. It follows `done`, except after a signal in a script with
   * no `runMain` and outside any step: there it never rejects. Without the kit, the signal would
   * have ended that script at once, so its `catch` blocks must not run.
   */
  result(): Promise<Ended> {
    const { run, attempt } = this.caller;
    return this.done.catch((error) => {
      if (run.isImplicit && run.ending.signal && !attempt) return new Promise<never>(() => {});
      if (this.refusal?.isRepeated) return this.refusal.reject();
      throw error;
    });
  }

  /** Ends the command's whole process tree. */
  async stop(stopReason: StopReason = "stop", signal?: NodeJS.Signals): Promise<void> {
    this.stopReason ??= stopReason;
    await endAll(this.launched?.children ?? [], signal);
    this.stopped.resolve();
  }

  /** Ends a command whose output is no longer wanted. A stage that has already failed still counts. */
  async leave(): Promise<void> {
    await learnOfExits();
    this.cutShort = this.processes.filter((each) => !hasExited(each));
    await this.stop("left");
  }

  /** Throws if the caller, or the command's own signal, has said to stop. */
  throwIfAborted(): void {
    // An interruption does not stop a job. The job runs until its scope releases it, so that
    // `cleanup` can still use it.
    if (!this.extraSinks.job) signalOf(this.caller)?.throwIfAborted();
    this.request.options.signal?.throwIfAborted();
  }

  private async run(): Promise<Ended> {
    const { options } = this.request;
    const callerSignal = signalOf(this.caller);
    const signals = [this.extraSinks.job ? undefined : callerSignal, options.signal];
    // No command may start after a signal that came while the script blocked the event loop. Where
    // only Bun can tell of that signal, this takes a turn. A job needs its process at once.
    handleArrivedSignals();
    if (callerSignal && !this.extraSinks.job && maySignalBeWaiting()) await nextTurn();
    const early = [callerSignal, options.signal].find((signal) => signal?.aborted);
    if (early) {
      this.startError = early.reason;
      if (early === callerSignal) {
        this.refusal = new Refusal(this.caller, early, this.request.strings);
        if (!this.refusal.isRepeated) warnSkippedCommand(this.caller, this.request);
      }
      // Wait for a turn of the event loop. Otherwise a loop that catches this error and tries again
      // would never let the shutdown run.
      await nextTurn();
      throw early.reason;
    }

    const onAbort = () => this.stop("abort");
    for (const signal of signals) signal?.addEventListener("abort", onAbort);
    const { timeout = Infinity } = options;
    const timer =
      timeout < LONGEST_TIMER_MS
        ? setTimeout(() => this.stop("timeout"), timeout).unref()
        : undefined;
    try {
      const ended = await this.execute();
      // The child may have died of a Ctrl-C that this process has not handled yet. Wait a turn, so
      // that the ending counts as an interruption.
      if (ended.exitCode !== 0) await nextTurn();
      this.throwIfAborted();
      if (this.writeError && !this.stopReason)
        return this.checker.checkLostOutput(ended, this.writeError);
      return this.checker.check(
        ended,
        this.stopReason,
        this.launched?.children.some(({ isShell }) => isShell) === true,
      );
    } finally {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener("abort", onAbort);
    }
  }

  private pump(
    reader: ChunkReader | undefined,
    stream: 1 | 2,
    ...more: Sink[]
  ): Promise<void> | undefined {
    const onWriteError = (error: unknown) => {
      this.writeError ??= error;
    };
    const sinks = [{ write: () => void this.busyPumps++ }, ...this.sinksOf(stream), ...more];
    return reader && pump(reader, [...sinks, { write: () => void this.busyPumps-- }], onWriteError);
  }

  private sinksOf(stream: 1 | 2): Sink[] {
    const { stdout, job } = this.extraSinks;
    const { isQuiet } = this.request.options;
    const recording = this.recordings[stream - 1] as Recording;
    const limit: Sink = { write: () => void (recording.isComplete || this.stop("overflow")) };
    const sinks: Sink[] = stream === 1 && stdout ? [stdout] : [recording];
    if (job) sinks.push(job);
    if (!isQuiet) sinks.push(passOn(this.caller, stream));
    else if (!job && !stdout) sinks.push(limit);
    return sinks;
  }

  /** Whether the kit has begun to end any of its processes. */
  private isEnding(): boolean {
    return this.launched?.children.some((child) => child.isEnding()) === true;
  }

  private endedWith(exitCode: number, signal: Ended["signal"] = null): Ended {
    const captured = (at: 0 | 1) => () => this.checker.captured(at, this.stopReason);
    return { stdout: captured(0), stderr: captured(1), exitCode, signal };
  }

  /** The command ends as its last stage did. With `pipefail`, it ends as the last stage that failed. */
  private endedAs({ checkedStages }: CommandPlan, endings: readonly StageEnding[]): Ended {
    const isChecked = checkedStages && (!this.stopReason || this.stopReason === "left");
    const failed = isChecked ? failedStage(endings, checkedStages) : -1;
    const { exitCode, signal } = endings.at(failed) as StageEnding;
    const stage = failed >= 0 && endings.length > 1 ? checkedStages?.[failed] : undefined;
    return { ...this.endedWith(exitCode, signal), stage };
  }

  /**
   * Waits for a shell builtin, which runs in this process and cannot be killed. The end of the
   * owning scope waits for the builtin. A timeout or abort signal gives up on it, and yields
   * `undefined`.
   */
  private unlessStopped<T>(work: Promise<T>): Promise<T | undefined> {
    return Promise.race([
      work,
      this.stopped.promise.then(() => (this.stopReason ? undefined : work)),
    ]);
  }

  private async execute(): Promise<Ended> {
    const { options } = this.request;
    let { parts } = this.request;
    if (hasAsyncInput(parts))
      parts = (await Promise.race([readInputs(parts), this.stopped.promise])) ?? parts;
    const plan = this.starting(() =>
      planOf(this.caller, this.request, parts, this.extraSinks.job !== undefined),
    );
    this.checker.cwd = plan.cwd;
    const { info } = this.caller.run;
    if (options.isVerbose ?? info.builtins.verbose)
      noteLine(info, `$ ${quoted(info, this.checker.describe(), Infinity)}`);
    const first = plan.builtin && (await this.unlessStopped(runBuiltin(plan.builtin, plan)));
    if (first) {
      const isAll = plan.stages.length === 0;
      if (isAll) await this.pump(readerOf(first.stdout), 1);
      await this.pump(readerOf(first.stderr), 2);
      // Wait for a turn of the event loop. Otherwise a loop of builtins would never let a signal be
      // handled.
      if (isAll) return nextTurn().then(() => this.endedWith(first.exitCode));
    }
    // The script may have blocked the event loop while the builtin ran, or the input was read.
    if (first || parts !== this.request.parts) handleArrivedSignals();
    // The owning scope is closing, so nothing would end a process that started now.
    if (this.isOwnerGone) this.stopReason ??= "owner";
    if (this.stopReason) return this.endedWith(1);
    const notices = noticesOf(this.caller, parts, plan.isJob);
    this.launched = this.starting(() => launch(this.caller, plan, first?.stdout, notices));
    const endings = await this.follow(this.launched);
    if (first) endings.unshift({ exitCode: first.exitCode, signal: null, hasComplained: true });
    return this.endedAs(plan, endings);
  }

  /** Calls `step`, and keeps its error in `startError`. `.start()` has to throw that error synchronously. */
  private starting<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      this.startError = error;
      throw error;
    }
  }

  /** Reads the output of a command that has started, until the command has ended. */
  private async follow({ children, finish }: Launched): Promise<StageEnding[]> {
    const complained = new Set<unknown>();
    const pumps = Promise.all(
      children.flatMap((child) => [
        this.pump(child.stdout, 1),
        this.pump(child.stderr, 2, { write: () => void complained.add(child) }),
      ]),
    );
    const statuses = await Promise.all(children.map((child) => child.process.exited));
    const readers = children.flatMap(({ stdout, stderr }) => [stdout, stderr]);
    for (const reader of readers) reader?.markEnd?.();
    const isJob = this.extraSinks.job !== undefined;
    if (isJob && statuses.some(Boolean) && !this.stopReason && !this.isEnding()) {
      // Report a job's failure as soon as it exits, even if one of its descendants still holds the
      // pipes open.
      await Promise.race([pumps, Bun.sleep(LINGER_MS)]);
    } else {
      // As Bun's `$` does, wait until every process has closed the pipes. Give up only shortly
      // after the command has been stopped.
      const givenUp = this.stopped.promise.then(() => Bun.sleep(LINGER_MS));
      const notice = isJob ? undefined : setTimeout(() => this.warnOfHeldOutput(), HELD_OPEN_MS);
      await Promise.race([pumps, givenUp.then(() => this.abandon(readers, pumps))]);
      clearTimeout(notice);
      if (this.stopReason) await this.stopped.promise;
      else if (this.isEnding()) this.stopReason = "owner";
    }
    await finish();
    return children.map((child, at) => ({
      ...(this.cutShort.includes(child.process)
        ? { exitCode: 0, signal: null }
        : {
            exitCode: statuses[at] as number,
            signal: child.process.signalCode as Ended["signal"],
          }),
      hasComplained: complained.has(child),
    }));
  }

  /**
   * Warns that a command has exited, but its output is still open. It stays silent if the wait is for
   * a slow reader of this program's own output.
   */
  private warnOfHeldOutput(): void {
    if (this.busyPumps > 0) return;
    const { info } = this.caller.run;
    noteLine(info, textOf(info).outputHeldOpen(this.checker.shown()));
  }

  /** Stops reading pipes that a surviving process still holds open. */
  private async abandon(
    readers: readonly (ChunkReader | undefined)[],
    pumps: Promise<unknown>,
  ): Promise<void> {
    await Promise.all(readers.map((reader) => reader?.cancel().catch(() => {})));
    if (!this.stopReason && !this.isEnding()) await pumps;
  }
}

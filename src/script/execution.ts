import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";
import { LONGEST_TIMER_MS } from "../lifecycle/tasks.js";
import { protectCommand } from "../main/implicit.js";
import { type Recordings, ResultChecker, type StopReason } from "./checker.js";
import { maskSecrets } from "./ci.js";
import { type Caller, currentCaller, signalOf } from "./context.js";
import { type Launched, launch } from "./launch.js";
import { CAPTURE_MIB, KEEP_MIB, passOn, pump, Recording, readerOf, unrefReader } from "./output.js";
import { endAll } from "./pipes.js";
import { type CommandRequest, planOf, runBuiltin } from "./plan.js";
import { hasAsyncInput, readInputs } from "./redirects.js";
import type { Ended } from "./result.js";
import type { ChunkReader, Sink } from "./streams.js";

/** How long the last output is waited for, when something that is spared holds the pipe open. */
const LINGER_MS = 50;

/** Where a command's output goes, besides the usual places. */
export interface ExtraSinks {
  /** Takes stdout, which is then not kept. */
  readonly stdout?: Sink;
  /** Sees both streams of a background job. */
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
  /** Why we ended it, if we did. */
  private stopReason: StopReason | undefined;
  /** Why some of its output could not be passed on, as on a full disk. */
  private writeError: unknown;
  private isOwnerGone = false;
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
    maskSecrets(this.caller.run.settings);
    // Held before the child, so that a command which the owner's end cuts short fails in time to count.
    const leaveScope = this.caller.scope.hold({
      action: async () => {
        this.isOwnerGone = true;
        await nextTurn();
        this.stopped.resolve();
        await this.done.catch(() => {});
        await nextTurn();
      },
    });
    const unprotect = protectCommand(this.caller.run);
    this.done = this.run().finally(() => {
      leaveScope();
      unprotect();
    });
  }

  /** The process, once there is one. */
  get process(): Subprocess | undefined {
    return this.launched?.process;
  }

  /**
   * `done`, as the script sees it. Without the kit, a signal would have ended a script with no `runMain`
   * on the spot. So outside a step it never settles after one, and no `catch` takes that for a failure.
   */
  result(): Promise<Ended> {
    const { run, attempt } = this.caller;
    return this.done.catch((error) => {
      if (run.isImplicit && run.ending.signal && !attempt) return new Promise<never>(() => {});
      throw error;
    });
  }

  /** Ends the whole tree. */
  async stop(stopReason: StopReason = "stop"): Promise<void> {
    this.stopReason ??= stopReason;
    await endAll(this.launched?.children ?? []);
    this.stopped.resolve();
  }

  /** Throws if the caller, or the command's own signal, has said to stop. */
  throwIfAborted(): void {
    // A job outlasts an interruption until its turn, so that `cleanup` can still use it.
    if (!this.extraSinks.job) signalOf(this.caller)?.throwIfAborted();
    this.request.options.signal?.throwIfAborted();
  }

  private async run(): Promise<Ended> {
    const { options } = this.request;
    const callerSignal = signalOf(this.caller);
    const signals = [this.extraSinks.job ? undefined : callerSignal, options.signal];
    const early = [callerSignal, options.signal].find((signal) => signal?.aborted);
    if (early) {
      this.startError = early.reason;
      // A whole turn, or a loop that catches this and tries again would starve the shutdown.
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
      // It may have died of a Ctrl-C that is still on its way to us.
      if (ended.exitCode !== 0) await nextTurn();
      this.throwIfAborted();
      if (this.writeError && !this.stopReason)
        return this.checker.checkLostOutput(ended, this.writeError);
      return this.checker.check(ended, this.stopReason, this.launched?.isShell === true);
    } finally {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener("abort", onAbort);
    }
  }

  private pump(reader: ChunkReader, stream: 1 | 2): Promise<void> {
    return pump(reader, this.sinksOf(stream), (error) => {
      this.writeError ??= error;
    });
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

  /** A builtin cannot be ended. Its owner waits for it, but a timeout or signal does not. */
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
    const plan = planOf(
      this.caller.run.settings.host,
      parts,
      options,
      this.extraSinks.job !== undefined,
    );
    const { builtin, programs = [] } = plan.plain ?? {};
    const first = builtin && (await this.unlessStopped(runBuiltin(builtin, plan)));
    if (first) {
      const isAll = programs.length === 0;
      if (isAll) await this.pump(readerOf(first.stdout), 1);
      await this.pump(readerOf(first.stderr), 2);
      // A whole turn, or a loop of these would never let a signal in.
      if (isAll) return nextTurn().then(() => this.endedWith(first.exitCode));
    }
    // Nothing would end a process that started now.
    if (this.isOwnerGone) this.stopReason ??= "owner";
    if (this.stopReason) return this.endedWith(1);
    try {
      this.launched = launch(this.caller, plan, first?.stdout);
    } catch (error) {
      this.startError = error;
      throw error;
    }
    return this.follow(this.launched);
  }

  /** Takes the output of a command that has started, until it has ended. */
  private async follow({ children, process: last, outputFiles, finish }: Launched): Promise<Ended> {
    // With no run to end it, a job would keep the script from ever finishing.
    const isUnreferenced = this.extraSinks.job && this.caller.run.isImplicit;
    if (isUnreferenced) last.unref();
    const readers = [last.stdout, ...children.map((child) => child.process.stderr)].map(
      (stream, at) =>
        typeof stream !== "object"
          ? outputFiles[at]
          : isUnreferenced
            ? unrefReader(stream)
            : stream.getReader(),
    );
    const pumps = Promise.all(readers.map((reader, at) => reader && this.pump(reader, at ? 2 : 1)));
    for (const child of children) await child.process.exited;
    const exitCode = await last.exited;
    for (const outputFile of outputFiles) outputFile?.markEnd();
    if (this.extraSinks.job && exitCode !== 0 && !this.stopReason && !this.isEnding()) {
      // A job has failed the moment that it exits, whatever it has left holding its pipes.
      await Promise.race([pumps, Bun.sleep(LINGER_MS)]);
    } else {
      // As with Bun's `$`, whatever holds the pipes open is waited for.
      const givenUp = this.stopped.promise.then(() => Bun.sleep(LINGER_MS));
      await Promise.race([pumps, givenUp.then(() => this.abandon(readers, pumps))]);
      if (this.stopReason) await this.stopped.promise;
      else if (this.isEnding()) this.stopReason = "owner";
    }
    await finish();
    return this.endedWith(exitCode, last.signalCode as Ended["signal"]);
  }

  /** Stops reading pipes that a survivor holds open. */
  private async abandon(
    readers: readonly (ChunkReader | undefined)[],
    pumps: Promise<unknown>,
  ): Promise<void> {
    await Promise.all(readers.map((reader) => reader?.cancel().catch(() => {})));
    if (!this.stopReason && !this.isEnding()) await pumps;
  }
}

import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";
import { LONGEST_TIMER_MS } from "../lifecycle/tasks.js";
import { maskSecrets } from "./ci.js";
import { type Caller, currentCaller, type Site, signalOf } from "./context.js";
import { type Cause, Judge, type Recordings } from "./judge.js";
import { type Launched, launch, type Options, runInstant } from "./launch.js";
import {
  CAPTURE_MIB,
  KEEP_MIB,
  passOn,
  pump,
  type Reader,
  Recording,
  readerOf,
  type Sink,
  unrefReader,
} from "./output.js";
import { hasAsyncInput, readInputs } from "./redirects.js";
import type { Ended } from "./result.js";
import { standaloneOwner, watchEnd } from "./standalone.js";
import type { Part } from "./template.js";

/** How long the last output is waited for, when something that is spared holds the pipe open. */
const LINGER_MS = 50;

/** A command, ready to run. */
export interface Request {
  readonly parts: readonly Part[];
  readonly options: Options;
  readonly site: Site;
}

/** Where a command's output goes, besides the usual places. */
export interface Taps {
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
  readonly judge: Judge;
  /** Why no process was started, if that is known before the constructor returns. */
  startError: unknown;
  private readonly request: Request;
  private readonly taps: Taps;
  private readonly recordings: Recordings;
  private launched: Launched | undefined;
  /** Why we ended it, if we did. */
  private cause: Cause | undefined;
  private readonly stopped = Promise.withResolvers<void>();

  constructor(request: Request, taps: Taps = {}) {
    this.request = request;
    this.taps = taps;
    const limit = request.options.isQuiet && !taps.job ? CAPTURE_MIB : KEEP_MIB;
    this.recordings = [
      new Recording(taps.stdout ? 0 : limit),
      new Recording(taps.stdout ? KEEP_MIB : limit),
    ];
    this.judge = new Judge(this.caller, request, this.recordings, taps.job !== undefined);
    watchEnd(this.caller);
    maskSecrets(this.caller.run.settings);
    // Held before the child, so that a command which the owner's end cuts short fails in time to count.
    const leaveScope = this.caller.scope.hold({
      action: async () => {
        await nextTurn();
        this.stopped.resolve();
        await this.done.catch(() => {});
        await nextTurn();
      },
    });
    this.done = this.run().finally(leaveScope);
  }

  /** The process, once there is one. */
  get process(): Subprocess | undefined {
    return this.launched?.child.process;
  }

  /** Ends the whole tree. */
  async stop(cause: Cause = "stop"): Promise<void> {
    this.cause ??= cause;
    await this.launched?.child.end();
    this.stopped.resolve();
  }

  /** Throws if the caller, or the command's own signal, has said to stop. */
  throwIfAborted(): void {
    // A job outlasts an interruption until its turn, so that `cleanup` can still use it.
    if (!this.taps.job) signalOf(this.caller)?.throwIfAborted();
    this.request.options.signal?.throwIfAborted();
  }

  private async run(): Promise<Ended> {
    const { options } = this.request;
    const owners = signalOf(this.caller);
    const signals = [this.taps.job ? undefined : owners, options.signal];
    const early = [owners, options.signal].find((signal) => signal?.aborted);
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
      return this.judge.rule(ended, this.cause, this.launched?.isShell === true);
    } finally {
      clearTimeout(timer);
      for (const signal of signals) signal?.removeEventListener("abort", onAbort);
    }
  }

  private sinksOf(stream: 1 | 2): Sink[] {
    const { stdout, job } = this.taps;
    const { isQuiet } = this.request.options;
    const recording = this.recordings[stream - 1] as Recording;
    const limit: Sink = { write: () => void (recording.isComplete || this.stop("overflow")) };
    const sinks: Sink[] = stream === 1 && stdout ? [stdout] : [recording];
    if (job) sinks.push(job);
    if (!isQuiet) sinks.push(passOn(this.caller, stream));
    else if (!job && !stdout) sinks.push(limit);
    return sinks;
  }

  private async execute(): Promise<Ended> {
    const { options } = this.request;
    let { parts } = this.request;
    const captured = (at: 0 | 1) => () => this.judge.captured(at, this.cause);
    const output = { stdout: captured(0), stderr: captured(1) };
    const instant = !this.taps.job && runInstant(this.caller.run.settings.host, parts, options);
    if (instant) {
      const { stdout, stderr, exitCode } = await instant;
      await pump(readerOf(stdout), this.sinksOf(1));
      await pump(readerOf(stderr), this.sinksOf(2));
      // Otherwise a loop of these would never let a signal in.
      await nextTurn();
      return { ...output, exitCode, signal: null };
    }

    if (hasAsyncInput(parts))
      parts = await Promise.race([readInputs(parts), this.stopped.promise.then(() => parts)]);
    if (this.cause) return { ...output, exitCode: 1, signal: null };
    try {
      this.launched = launch(this.caller, parts, options, this.taps.job !== undefined);
    } catch (error) {
      this.startError = error;
      throw error;
    }
    const { spools } = this.launched;
    const { process: child } = this.launched.child;
    // With no run to end it, a job would keep the script from ever finishing.
    const isLoose = this.taps.job && this.caller.run === standaloneOwner().run;
    if (isLoose) child.unref();
    const readers = [child.stdout, child.stderr].map((stream, at) =>
      typeof stream !== "object" ? spools[at] : isLoose ? unrefReader(stream) : stream.getReader(),
    );
    const pumps = Promise.all(
      readers.map((reader, at) => reader && pump(reader, this.sinksOf(at ? 2 : 1))),
    );
    const exitCode = await child.exited;
    for (const spool of spools) spool?.seal();
    const { isEnding } = this.launched.child;
    if (this.taps.job && exitCode !== 0 && !this.cause && !isEnding()) {
      // A job has failed the moment that it exits, whatever it has left holding its pipes.
      await Promise.race([pumps, Bun.sleep(LINGER_MS)]);
    } else {
      // As with Bun's `$`, whatever holds the pipes open is waited for.
      const givenUp = this.stopped.promise.then(() => Bun.sleep(LINGER_MS));
      await Promise.race([pumps, givenUp.then(() => this.abandon(readers, pumps))]);
      if (this.cause) await this.stopped.promise;
      else if (isEnding()) this.cause = "owner";
    }
    await this.launched.finish();
    return { ...output, exitCode, signal: child.signalCode as Ended["signal"] };
  }

  /** Stops reading pipes that a survivor holds open. */
  private async abandon(
    readers: readonly (Reader | undefined)[],
    pumps: Promise<unknown>,
  ): Promise<void> {
    await Promise.all(readers.map((reader) => reader?.cancel().catch(() => {})));
    if (!this.cause && !this.launched?.child.isEnding()) await pumps;
  }
}

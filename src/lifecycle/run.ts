import type { Level } from "../command/level.js";
import { lazy } from "../lazy.js";
import type { Host } from "../process/host.js";
import { Ending } from "./ending.js";
import { exitError, isExit, outcomeOf, reasonOf, statusOf } from "./outcome.js";
import { type Task, Tasks } from "./tasks.js";
import type { Context, MainOptions, Outcome, Signal } from "./types.js";

/** One entered command, and what to do for it when the run ends. */
export interface Frame {
  /** Released last first. `null` once that is done. */
  held: Task[] | null;
  context?: Context;
  cleanup?: Task | undefined;
  onError?: ((error: unknown, frame: Frame) => unknown) | undefined;
}

/** `bun run <script>` delivers one Ctrl-C twice, so a quick repeat cannot mean "hurry". */
const SAME_KEY_PRESS_MS = 1000;

/** One run of a command: what it holds, and the ways in which it can be told to end. */
export class Run {
  readonly ending = new Ending();
  readonly frames: Frame[] = [];
  /** Settles when something other than the hooks themselves ends the run. */
  readonly interrupted = Promise.withResolvers<void>();
  readonly finished = Promise.withResolvers<void>();
  /** Texts that no message may show. */
  readonly secrets: string[] = [];
  readonly host: Host;
  readonly options: MainOptions;
  readonly tasks: Tasks;
  /** The chosen command, once routing is done. */
  leaf: Level | undefined;
  noColor = false;
  noInput = false;
  configPath: string | undefined;
  /** Whether a signal has anything to set off. If not, it keeps its default effect. */
  hasWork = false;
  /** A nested run that takes Ctrl-C and crashes in place of this one, as a REPL line does. */
  foreground: Run | undefined;
  /** For a REPL line: the root's context, whose `setup` has run and whose values still hold. */
  session: Context | undefined;

  private readonly displays = new Set<() => void>();
  private controller: AbortController | undefined;
  private signalledAt: number | undefined;

  constructor(host: Host, options: MainOptions) {
    this.host = host;
    this.options = options;
    this.tasks = new Tasks(options, (error) => this.fail(error));
  }

  /** A run inside this one, which keeps its built-in flags and its secrets. */
  nest(options: MainOptions): Run {
    const { noColor, noInput, configPath, secrets } = this;
    return Object.assign(new Run(this.host, options), { noColor, noInput, configPath, secrets });
  }

  get needsSignals(): boolean {
    return this.hasWork || this.displays.size > 0;
  }

  /** The context's `signal`. Whoever reads it wants to hear of interruptions. */
  get signal(): AbortSignal {
    this.listen();
    this.controller ??= new AbortController();
    this.abort();
    return this.controller.signal;
  }

  get status(): number {
    return this.ending.status(this.host.exitCode);
  }

  /** Says that there is now something to do when a signal arrives. */
  listen(): void {
    if (this.hasWork) return;
    this.hasWork = true;
    this.host.watch?.();
  }

  /** Releases something with its frame, or at once if that is past. */
  hold(frame: Frame, task: Task): void {
    this.listen();
    if (frame.held) frame.held.push(task);
    else this.tasks.start(task);
  }

  /** Registers a prompt or spinner, to be stopped when the run ends. Returns its removal. */
  display(stop: () => void): () => void {
    this.displays.add(stop);
    this.host.watch?.();
    return () => {
      if (this.displays.delete(stop)) this.host.watch?.();
    };
  }

  stopDisplays(): void {
    for (const stop of this.displays) stop();
    this.displays.clear();
  }

  /** Fires `signal`, if the run has ended by anything but success. */
  abort(): void {
    const { outcome, signal } = this.ending;
    if (outcome.kind !== "success") this.controller?.abort(reasonOf(outcome));
    else if (signal) this.controller?.abort(reasonOf({ kind: "signal", signal }));
  }

  /** The way in for every ending but the hooks' own return or throw. */
  end(outcome: Outcome): void {
    const { ending, host } = this;
    if (ending.phase === "ended") return;
    if (ending.interrupt(outcome)) this.interrupted.resolve();
    if (outcome.kind === "signal") this.signalledAt ??= performance.now();
    // Whatever a cleanup awaits may now never settle. A closed pipe, though, harms no cleanup.
    const isPipe = outcome.kind === "signal" && outcome.signal === "SIGPIPE";
    const isLate = ending.phase === "cleaning" || ending.phase === "reporting";
    if (isLate && !isPipe) this.tasks.setDeadline();
    this.stopDisplays();
    this.abort();
    if (host.owner === this) for (const run of host.runs) if (run !== this) run.end(outcome);
  }

  /** A signal arrived. A second key press skips the wait for cleanup. */
  hear(signal: Signal): void {
    if (this.foreground && signal === "SIGINT") {
      this.foreground.hear(signal);
      return;
    }
    const isRepeat = performance.now() - (this.signalledAt ?? Infinity) > SAME_KEY_PRESS_MS;
    if (isRepeat && (signal === "SIGINT" || signal === "SIGTERM")) this.tasks.stopWaiting();
    this.end({ kind: "signal", signal });
  }

  /** Ends the run with this status, and unwinds the caller. */
  exit(code: number): never {
    this.end({ kind: "exit", code });
    throw exitError(code);
  }

  /** An error reached no `catch`: it came from a timer, a listener or a stray promise. */
  crash(error: unknown): void {
    const { aborted, reason } = this.controller?.signal ?? {};
    const isEcho = aborted && (error === reason || (error as Error)?.name === "AbortError");
    if (this.foreground) this.foreground.crash(error);
    else if (!isEcho && !isExit(error)) this.end(outcomeOf(error, this.host));
  }

  /** A piece of shutdown work threw. The rest goes on. */
  private fail(error: unknown): void {
    if (isExit(error)) return;
    if (this.ending.phase !== "ended") {
      this.ending.interrupt(outcomeOf(error, this.host));
      return;
    }
    lazy.output().report(error, this);
    this.host.exitCode ||= statusOf(error);
  }
}

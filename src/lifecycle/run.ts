import type { Scan } from "../argv/scan.js";
import type { Level } from "../command/level.js";
import { CancelledError } from "../errors.js";
import type { Host } from "../process/host.js";
import type { Inputs } from "../resolve/types.js";
import { type Ending, interrupt, newEnding } from "./ending.js";
import { exitError, isExit, outcomeOf, reasonOf, statusOf } from "./outcome.js";
import { printFailure } from "./print.js";
import type { Context, MainOptions, Outcome, Signal } from "./types.js";
import { type Task, Waiter } from "./waiter.js";

/** One entered command, and what it holds. */
export interface Frame {
  readonly level: Level;
  readonly inputs: Inputs;
  state: Record<string, unknown>;
  /** Released last first. `null` once that is done. */
  held: Task[] | null;
  /** Whether its `cleanup` hook is still to be called. */
  needsCleanup: boolean;
}

/** `bun run <script>` delivers one Ctrl-C twice, so a quick repeat cannot mean "hurry". */
const SAME_KEY_PRESS_MS = 1000;

/** One run of a command: what it holds, and the ways in which it can be told to end. */
export class Run {
  declare readonly host: Host;
  declare readonly options: MainOptions;
  /** The run that this one is nested in, and ends with. */
  declare readonly outer: Run | undefined;
  declare readonly ending: Ending;
  declare readonly frames: Frame[];
  /** Each gives values that no message may show. They are asked only when there is a message. */
  declare readonly secrets: (() => unknown)[];
  /** The built-in flags that were given, such as `--no-color`. */
  declare readonly builtins: Scan["builtins"];
  /** The chosen command, once routing is done. */
  declare leaf?: Level;
  /** Whether a signal has anything to set off. If not, it keeps its default effect. */
  declare hasWork?: boolean;
  /** The prompts and spinners on screen, each as the function that stops it. */
  declare displays?: Set<() => void>;
  /** Exists once something had to be waited for. */
  declare waiter?: Waiter | undefined;
  /** Lets the shutdown go on: the hooks have ended, or had their time to. */
  declare proceed?: (() => void) | undefined;
  /** Set when nothing more may start inside this run. */
  declare isClosed?: boolean;
  /** Leaves the first failure for the caller to report. */
  declare isQuiet?: boolean;
  /** Resolved by `onEnded`, when all is done. */
  declare ended?: Promise<void>;
  declare onEnded?: () => void;
  /** A nested run that takes Ctrl-C and crashes in place of this one, as a REPL line does. */
  declare foreground?: Run | undefined;
  /** For a REPL line: what the root got when the session began. */
  declare session?: Pick<Context, "args" | "sources" | "state">;
  declare private controller?: AbortController;
  declare private signalledAt?: number;
  declare private forwardedAt?: number;

  /** A run inside `outer` keeps its built-in flags and its secrets. */
  constructor(host: Host, options: MainOptions, outer?: Run) {
    this.host = host;
    this.options = options;
    this.outer = outer;
    this.ending = newEnding();
    this.frames = [];
    this.secrets = outer?.secrets ?? [];
    this.builtins = { ...outer?.builtins };
  }

  /** The context's `signal`. Whoever reads it wants to hear of interruptions. */
  get signal(): AbortSignal {
    this.listen();
    this.controller ??= new AbortController();
    this.abort();
    return this.controller.signal;
  }

  /** Says that there is now something to do when a signal arrives. */
  listen(): void {
    if (!this.hasWork && this.ending.phase !== "ended") this.host.watch?.(1);
    this.hasWork = true;
  }

  /** Releases something with its frame, or at once if that is past. */
  hold(frame: Frame, task: Task): void {
    this.listen();
    if (frame.held) frame.held.push(task);
    else this.start(task);
  }

  /** Starts a piece of shutdown work. If it is async, the result says when to go on without it. */
  start(task: Task): Promise<void> | undefined {
    try {
      const result = task.action() as PromiseLike<unknown> | undefined;
      return typeof result?.then === "function" ? this.waiting().waitFor(task, result) : undefined;
    } catch (error) {
      return this.fail(error);
    }
  }

  waiting(): Waiter {
    this.waiter ??= new Waiter(this.options, (error) => this.fail(error));
    return this.waiter;
  }

  /** Registers a prompt or spinner, to be stopped when the run ends. Returns its removal. */
  display(stop: () => void): () => void {
    this.displays ??= new Set();
    this.displays.add(stop);
    this.host.watch?.(1);
    return () => void (this.displays?.delete(stop) && this.host.watch?.(-1));
  }

  stopDisplays(): void {
    for (const stop of this.displays ?? []) {
      this.start({ action: stop });
      if (this.displays?.delete(stop)) this.host.watch?.(-1);
    }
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
    const { phase } = ending;
    if (phase === "ended") return;
    interrupt(ending, outcome);
    if (phase === "running") {
      // Before any hook has started, there is nothing to unwind.
      const grace = this.frames.length > 0 ? (this.options.shutdown?.grace ?? 500) : 0;
      this.waiting().after(grace, () => this.proceed?.());
    }
    // Whatever a cleanup awaits may now never settle. A closed pipe, though, harms no cleanup.
    const isPipe = outcome.kind === "signal" && outcome.signal === "SIGPIPE";
    if ((phase === "cleaning" || phase === "reporting") && !isPipe) this.waiting().setDeadline();
    this.stopDisplays();
    this.abort();
    for (const run of host.runs) if (run.outer === this) run.end(outcome);
  }

  /** A signal arrived. A second key press skips the wait for cleanup. */
  hear(signal: Signal): void {
    const now = performance.now();
    if (signal === "SIGINT" && this.foreground) {
      this.forwardedAt = now;
      this.foreground.hear(signal);
      return;
    }
    if (signal === "SIGINT" && now - (this.forwardedAt ?? -Infinity) < SAME_KEY_PRESS_MS) return;
    if (signal === "SIGINT" || signal === "SIGTERM") {
      this.signalledAt ??= now;
      if (now - this.signalledAt > SAME_KEY_PRESS_MS) {
        this.waiting().stopWaiting();
        this.proceed?.();
      }
    }
    this.end({ kind: "signal", signal });
  }

  /** Ends the run with this status, and unwinds the caller. */
  exit(status: number): never {
    // A status that would wrap around to 0, or is no number, must not look like success.
    const code = status === 0 ? 0 : status & 255 || 1;
    this.end({ kind: "exit", code });
    throw exitError(code);
  }

  /** Whether an error only repeats how the run ended: an abort, an `exit`, a prompt that was closed. */
  isEcho(error: unknown): boolean {
    const { aborted, reason } = this.controller?.signal ?? {};
    const { name, cause } = Object(error) as Partial<Error>;
    if (aborted && (error === reason || name === "AbortError")) return true;
    const isOver = this.ending.outcome.kind !== "success";
    return isExit(error) || isExit(cause) || (isOver && error instanceof CancelledError);
  }

  /** An error reached no `catch`: it came from a timer, a listener or a stray promise. */
  crash(error: unknown): void {
    if (this.foreground) this.foreground.crash(error);
    else if (!this.isEcho(error)) this.end(outcomeOf(error, this.host));
  }

  /** A piece of shutdown work threw. The rest goes on. */
  fail(error: unknown): undefined {
    if (isExit(error)) return;
    if (this.ending.phase !== "ended") {
      interrupt(this.ending, outcomeOf(error, this.host));
    } else {
      printFailure(error, this);
      this.host.exitCode ||= statusOf(error);
    }
  }
}

import type { Outcome, Signal } from "../../core/command/context.js";
import { CancelledError } from "../../errors.js";
import { isExit, reasonOf, SIGNAL_STATUS, statusOf } from "./outcome.js";

/**
 * The states of a run. It never goes back, and every ending passes through the last three.
 *
 *     running ──the hooks return or throw──▶ settling ──▶ cleaning ──▶ reporting ──▶ ended
 *        │                                      ▼            ▲
 *        └──────a signal, crash or exit────▶ unwinding ──────┘
 *
 * `settling` lasts one turn of the event loop. It lets in a signal or a stray rejection that came
 * while a hook was busy, and which may be why the hook ended.
 */
export type Phase = "running" | "settling" | "unwinding" | "cleaning" | "reporting" | "ended";

/** `bun run <script>` delivers one Ctrl-C twice, so a quick repeat cannot mean "hurry". */
export const SAME_KEY_PRESS_MS = 1000;

/**
 * The state machine of a run's ending. It records events and works out the status. `shutdown.ts`
 * does the actual work.
 */
export class Ending {
  phase: Phase = "running";
  /** The outcome that `cleanup` hooks receive. */
  outcome: Outcome = { kind: "success" };
  /** Whether nothing but success has happened. */
  isClean = true;
  /** The error that ended the run, if there was one, followed by every later error. */
  failures: unknown[] = [];
  /** The first signal, in whatever state it came. It decides the status. */
  signal: Signal | undefined;
  /** A status chosen after the ending: by `onError`, or by an `exit` during cleanup. */
  chosenStatus: number | undefined;
  /** Set if an uncaught error has ended the run, but is no crash. Cleanup then has no deadline. */
  isOrdinaryFailure: boolean | undefined;
  /** Whether cleanup missed its deadline. */
  hasTimedOut = false;
  /** How many of the failures have been printed or handled. */
  printed = 0;
  /** Set once the failures are reported. Nothing more may start inside the run. */
  isReported = false;
  /** Whether the work had succeeded when cleanup began. Nothing that happens later undoes it. */
  isWorkDone: boolean | undefined;
  private controller: AbortController | undefined;
  private firstSignalAt: number | undefined;

  /**
   * Records that the hooks have finished. If they threw, `thrown` is the resulting outcome. The
   * call is ignored if the run was already interrupted.
   */
  settle(thrown?: Outcome): void {
    if (this.phase !== "running") return;
    this.phase = "settling";
    if (thrown) this.decide(thrown);
  }

  /**
   * Records a signal, a crash, an exit or a failed cleanup. The first such event ends the run.
   * Later events can add failures or change the status, but they leave `outcome` as it is.
   */
  record(outcome: Outcome): void {
    const { phase, outcome: first, failures } = this;
    const isPipe = outcome.kind === "signal" && outcome.signal === "SIGPIPE";
    const overrules = first.kind === "success" || (outcome.kind === "signal" && !isPipe);
    this.isClean = false;
    if (phase === "running" || (phase === "settling" && overrules)) {
      this.phase = "unwinding";
      this.decide(outcome);
    } else if (outcome.kind === "error") {
      if (!failures.includes(outcome.error)) failures.push(outcome.error);
    } else if (outcome.kind === "signal") {
      // SIGPIPE sets the status only if the run has not failed, so that a closed pipe never hides a
      // failure.
      if (!isPipe || this.status(0) === 0) this.signal ??= outcome.signal;
    } else if (outcome.kind === "exit" && phase === "reporting") {
      this.chosenStatus = outcome.code;
    } else if (outcome.kind === "exit" && phase !== "unwinding" && first.kind !== "exit") {
      this.chosenStatus ??= outcome.code || undefined;
    }
  }

  /**
   * Notes a request to stop. Returns whether it comes from a second key press, which asks to skip
   * the wait for cleanup.
   */
  isRepeatedSignal(): boolean {
    this.firstSignalAt ??= performance.now();
    return performance.now() - this.firstSignalAt > SAME_KEY_PRESS_MS;
  }

  /**
   * The exit status. `ownStatus` is the program's own `process.exitCode`, which counts if nothing
   * else decides.
   */
  status(ownStatus: number, usageStatus?: number): number {
    const { outcome, failures, chosenStatus, signal } = this;
    if (signal) return SIGNAL_STATUS[signal];
    if (chosenStatus !== undefined) {
      return chosenStatus || (failures.length > 1 ? statusOf(failures[1], usageStatus) : 0);
    }
    if (outcome.kind === "exit" && (outcome.code || failures.length === 0)) return outcome.code;
    return failures.length > 0 ? statusOf(failures[0], usageStatus) : ownStatus;
  }

  /** Whether the work has failed, so that its rollbacks are due. `ownStatus` is as for `status`. */
  hasFailed(ownStatus: number): boolean {
    return !(this.isWorkDone ?? (this.outcome.kind !== "error" && this.status(ownStatus) === 0));
  }

  /** Fires once the run has ended by anything but success. */
  abortSignal(): AbortSignal {
    this.controller ??= new AbortController();
    this.abort();
    return this.controller.signal;
  }

  /** Fires the abort signal, if the run has ended by anything but success. */
  abort(): void {
    const { outcome, signal } = this;
    if (outcome.kind !== "success") this.controller?.abort(reasonOf(outcome));
    else if (signal) this.controller?.abort(reasonOf({ kind: "signal", signal }));
  }

  /**
   * Whether an error is only an effect of the ending, and so needs no report: an abort, an `exit`,
   * or a prompt that the shutdown closed.
   */
  hasCaused(error: unknown): boolean {
    const { aborted, reason } = this.controller?.signal ?? {};
    const { name, cause } = Object(error) as Partial<Error>;
    if (aborted && (error === reason || name === "AbortError")) return true;
    const isOver = this.outcome.kind !== "success";
    return isExit(error) || isExit(cause) || (isOver && error instanceof CancelledError);
  }

  private decide(outcome: Outcome): void {
    this.outcome = outcome;
    this.isClean = false;
    this.failures = outcome.kind === "error" ? [outcome.error] : [];
    if (outcome.kind === "signal") this.signal ??= outcome.signal;
  }
}

import type { Outcome, Signal } from "../command/context.js";
import { CancelledError } from "../errors.js";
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

/** How a run ends. It says what each event means in each state, and does no work. */
export class Ending {
  phase: Phase = "running";
  /** What `cleanup` is told. */
  outcome: Outcome = { kind: "success" };
  /** Whether nothing but success has happened. */
  isClean = true;
  /** The error that ended the run, if one did, and then every later one. */
  failures: unknown[] = [];
  /** The first signal, in whatever state it came. It decides the status. */
  signal: Signal | undefined;
  /** A status chosen after the ending: by `onError`, or by an `exit` during cleanup. */
  chosenStatus: number | undefined;
  /** Whether cleanup missed its deadline. */
  hasTimedOut = false;
  /** How many of the failures have been printed or handled. */
  printed = 0;
  /** Set once the failures are reported. Nothing more may start inside the run. */
  isReported = false;
  private controller: AbortController | undefined;
  private firstSignalAt: number | undefined;

  /** The hooks returned, or threw what `thrown` stands for. After an interruption it is ignored. */
  settle(thrown?: Outcome): void {
    if (this.phase !== "running") return;
    this.phase = "settling";
    if (thrown) this.decide(thrown);
  }

  /** Anything else happened. The first such event ends the run; later ones can only add to it. */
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
      // A reader that left must not hide a failure.
      if (!isPipe || this.status(0) === 0) this.signal ??= outcome.signal;
    } else if (outcome.kind === "exit" && phase === "reporting") {
      this.chosenStatus = outcome.code;
    } else if (outcome.kind === "exit" && phase !== "unwinding" && first.kind !== "exit") {
      this.chosenStatus ??= outcome.code || undefined;
    }
  }

  /** Notes a request to stop, and says whether it is a second one, which means "hurry". */
  isRepeatedSignal(): boolean {
    this.firstSignalAt ??= performance.now();
    return performance.now() - this.firstSignalAt > SAME_KEY_PRESS_MS;
  }

  /** The exit status, given the one that the program set for itself. */
  status(ownStatus: number, usageStatus?: number): number {
    const { outcome, failures, chosenStatus, signal } = this;
    if (signal) return SIGNAL_STATUS[signal];
    if (chosenStatus !== undefined) {
      return chosenStatus || (failures.length > 1 ? statusOf(failures[1], usageStatus) : 0);
    }
    if (outcome.kind === "exit" && (outcome.code || failures.length === 0)) return outcome.code;
    return failures.length > 0 ? statusOf(failures[0], usageStatus) : ownStatus;
  }

  /** Fires once the run has ended by anything but success. */
  abortSignal(): AbortSignal {
    this.controller ??= new AbortController();
    this.abort();
    return this.controller.signal;
  }

  /** Fires the abort signal, if that is due. */
  abort(): void {
    const { outcome, signal } = this;
    if (outcome.kind !== "success") this.controller?.abort(reasonOf(outcome));
    else if (signal) this.controller?.abort(reasonOf({ kind: "signal", signal }));
  }

  /** Whether an error only follows from the ending: an abort, an `exit`, a prompt that was closed. */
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

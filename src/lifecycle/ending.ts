import { SIGNAL_STATUS, statusOf } from "./outcome.js";
import type { Outcome, Signal } from "./types.js";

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

/** The state machine: what each way of ending means in each state. It does no work itself. */
export class Ending {
  phase: Phase = "running";
  /** What `cleanup` is told. */
  outcome: Outcome = { kind: "success" };
  /** The error that ended the run, if one did, and then every later one. */
  failures: unknown[] = [];
  /** The first signal, in whatever state it came. It decides the status. */
  signal: Signal | undefined;
  /** A status chosen after the ending: by `onError`, or by an `exit` during cleanup. */
  chosen: number | undefined;

  /** The hooks returned or threw. */
  settle(outcome: Outcome): void {
    this.decide("settling", outcome);
  }

  /** Anything else happened. Returns whether it is now what ended the run. */
  interrupt(outcome: Outcome): boolean {
    const { phase, outcome: first } = this;
    const overrules = first.kind === "success" || outcome.kind === "signal";
    if (phase === "running" || (phase === "settling" && overrules)) {
      this.decide("unwinding", outcome);
      return true;
    }
    if (outcome.kind === "error") {
      if (!this.failures.includes(outcome.error)) this.failures.push(outcome.error);
    } else if (outcome.kind === "signal") {
      // A reader that left must not hide a failure.
      if (outcome.signal !== "SIGPIPE" || this.status(0) === 0) this.signal ??= outcome.signal;
    } else if (outcome.kind === "exit" && phase === "reporting") {
      this.chosen = outcome.code;
    } else if (outcome.kind === "exit" && phase !== "unwinding" && first.kind !== "exit") {
      this.chosen ??= outcome.code || undefined;
    }
    return false;
  }

  /** Whether the hooks returned and nothing went wrong afterwards. */
  get isClean(): boolean {
    const isQuiet = !this.signal && this.failures.length === 0 && this.chosen === undefined;
    return isQuiet && this.outcome.kind === "success";
  }

  /** The exit status, given the one that the program set for itself. */
  status(ownStatus: number): number {
    const { outcome, failures, chosen, signal } = this;
    if (signal) return SIGNAL_STATUS[signal];
    if (chosen !== undefined) return chosen || (failures.length > 1 ? statusOf(failures[1]) : 0);
    if (outcome.kind === "exit" && (outcome.code || failures.length === 0)) return outcome.code;
    return failures.length > 0 ? statusOf(failures[0]) : ownStatus;
  }

  private decide(phase: Phase, outcome: Outcome): void {
    this.phase = phase;
    this.outcome = outcome;
    this.failures = outcome.kind === "error" ? [outcome.error] : [];
    if (outcome.kind === "signal") this.signal ??= outcome.signal;
  }
}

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

/** The state machine. The functions here say what each event means in each state, and do no work. */
export interface Ending {
  phase: Phase;
  /** What `cleanup` is told. */
  outcome: Outcome;
  /** Whether nothing but success has happened. */
  isClean: boolean;
  /** The error that ended the run, if one did, and then every later one. */
  failures: unknown[];
  /** The first signal, in whatever state it came. It decides the status. */
  signal?: Signal;
  /** A status chosen after the ending: by `onError`, or by an `exit` during cleanup. */
  chosen?: number | undefined;
}

/** The state that a run starts in. */
export function newEnding(): Ending {
  return { phase: "running", outcome: { kind: "success" }, isClean: true, failures: [] };
}

function decide(ending: Ending, outcome: Outcome): void {
  ending.outcome = outcome;
  ending.isClean = false;
  ending.failures = outcome.kind === "error" ? [outcome.error] : [];
  if (outcome.kind === "signal") ending.signal ??= outcome.signal;
}

/** The hooks returned, or threw what `thrown` stands for. After an interruption it changes nothing. */
export function settle(ending: Ending, thrown?: Outcome): void {
  if (ending.phase !== "running") return;
  ending.phase = "settling";
  if (thrown) decide(ending, thrown);
}

/** Anything else happened. The first such event ends the run; later ones can only add to it. */
export function interrupt(ending: Ending, outcome: Outcome): void {
  const { phase, outcome: first, failures } = ending;
  const overrules =
    first.kind === "success" || (outcome.kind === "signal" && outcome.signal !== "SIGPIPE");
  ending.isClean = false;
  if (phase === "running" || (phase === "settling" && overrules)) {
    ending.phase = "unwinding";
    decide(ending, outcome);
  } else if (outcome.kind === "error") {
    if (!failures.includes(outcome.error)) failures.push(outcome.error);
  } else if (outcome.kind === "signal") {
    // A reader that left must not hide a failure.
    if (outcome.signal !== "SIGPIPE" || exitStatus(ending, 0) === 0)
      ending.signal ??= outcome.signal;
  } else if (outcome.kind === "exit" && phase === "reporting") {
    ending.chosen = outcome.code;
  } else if (outcome.kind === "exit" && phase !== "unwinding" && first.kind !== "exit") {
    ending.chosen ??= outcome.code || undefined;
  }
}

/** The exit status, given the one that the program set for itself. */
export function exitStatus(
  { outcome, failures, chosen, signal }: Ending,
  ownStatus: number,
): number {
  if (signal) return SIGNAL_STATUS[signal];
  if (chosen !== undefined) return chosen || (failures.length > 1 ? statusOf(failures[1]) : 0);
  if (outcome.kind === "exit" && (outcome.code || failures.length === 0)) return outcome.code;
  return failures.length > 0 ? statusOf(failures[0]) : ownStatus;
}

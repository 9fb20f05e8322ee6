import type { Outcome, Signal } from "../../core/command/context.js";
import { CancelledError, CliError, UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { type Host, realHost } from "../../system/host/host.js";
import { hasPrimaryRun } from "./runs.js";

/** The status that a shell reports for death by each signal. */
export const SIGNAL_STATUS: Readonly<Record<Signal, number>> = {
  SIGHUP: 129,
  SIGINT: 130,
  SIGPIPE: 141,
  SIGTERM: 143,
};

/** The error that `exit` throws, so that the code after the call does not run. */
export function exitError(exitCode: number): CliError {
  return Object.assign(new CliError(`exit ${exitCode}`, { exitCode }), { code: "EXIT" });
}

/** Whether a thrown value is the unwinding of an `exit`. */
export function isExit(thrown: unknown): thrown is CliError {
  return thrown instanceof CliError && thrown.code === "EXIT";
}

/** The signal that a failed read or write of a standard stream stands for. */
function signalBehind(error: unknown): Signal | undefined {
  try {
    const code = error instanceof Error && (error as NodeJS.ErrnoException).code;
    return code === "EPIPE" || code === "EIO"
      ? lazy.stdio().signalBehind(error as Error)
      : undefined;
  } catch {
    return undefined; // The kit's files are gone, or the error's own getter throws.
  }
}

/** The ending that a thrown value stands for. */
export function outcomeOf(error: unknown, host: Host): Outcome {
  if (isExit(error)) return { kind: "exit", code: error.exitCode };
  if (error instanceof CancelledError) return { kind: "signal", signal: "SIGINT" };
  const signal = host === realHost && hasPrimaryRun(host) && signalBehind(error);
  return signal ? { kind: "signal", signal } : { kind: "error", error };
}

/** The error that represents an outcome, for use as an abort reason or a rejection. */
export function reasonOf(outcome: Outcome): unknown {
  if (outcome.kind === "error") return outcome.error;
  if (outcome.kind !== "signal") return exitError(outcome.kind === "exit" ? outcome.code : 0);
  return new CancelledError(outcome.signal, { exitCode: SIGNAL_STATUS[outcome.signal] });
}

/** The status for a failure. A code that would wrap around, perhaps to 0, becomes 1. */
export function statusOf(error: unknown, usageStatus = 2): number {
  const own = error instanceof CliError ? error.exitCode : 1;
  const code = own === 2 && error instanceof UsageError ? usageStatus : own;
  return code === (code & 255) ? code : 1;
}

import { countProgramListeners } from "./listeners.js";
import { signalExitListeners } from "./signal-exit.js";

// Some packages listen for a signal or a rejection only to tidy up. Their listeners, the
// "bystanders", do not mean that the program handles the event.

/** How many of clack's own spinners are running. Each gives one listener to both of these events. */
export function countClackSpinners(): number {
  const stray: unknown[] = process.listeners("unhandledRejection");
  return process.listeners("uncaughtExceptionMonitor").filter((it) => stray.includes(it)).length;
}

/**
 * Whether the program has a listener for this event, not counting those of clack and signal-exit.
 */
export function isHandledByProgram(event: string): boolean {
  const count = countProgramListeners(event);
  if (count === 0) return false;
  const ofClack = ["SIGINT", "SIGTERM", "unhandledRejection"].includes(event)
    ? countClackSpinners()
    : 0;
  const ofSignalExit = ["SIGINT", "SIGTERM", "SIGHUP"].includes(event) ? signalExitListeners() : 0;
  return count > ofClack + ofSignalExit;
}

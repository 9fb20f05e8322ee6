import { CancelledError } from "../errors.js";
import { hosts } from "../host/host.js";
import { shared } from "../host/shared.js";
import { lazy } from "../lazy.js";
import { currentRun, currentSettings } from "../lifecycle/current.js";
import { messagesOf } from "../messages/core.js";
import { drawnStream, screen } from "../terminal/index.js";
import { clack } from "./clack/choose.js";

/** `stopWaiting` gives up on closing the frame of the last cancelled question. */
const state = shared<{ stopWaiting?: () => void }>("cancellation", {});

/** Notes that the program has gone on after a cancelled question, or has closed the frame itself. */
export function forgetCancellation(): void {
  state.stopWaiting?.();
}

/**
 * The error that a cancelled question throws. The program may catch it and go on. So the question's
 * frame is closed, with the word that the run was cancelled, only once the run really ends by it.
 */
export function cancellation(): CancelledError {
  const settings = currentSettings();
  const m = messagesOf(settings);
  const error = new CancelledError(m.cancelled);
  if (settings.host !== hosts.real) return error;
  // With no run to take the error, Bun would print it as a crash.
  const { ending } = currentRun() ?? lazy.implicit().implicitOwner(settings.host).run;
  forgetCancellation();
  const output = screen(drawnStream());
  const close = () => {
    if (ending.signal && ending.signal !== "SIGHUP") clack().cancel(m.runCancelled, { output });
  };
  const signal = ending.abortSignal();
  if (signal.aborted) close();
  signal.addEventListener("abort", close);
  state.stopWaiting = () => signal.removeEventListener("abort", close);
  return error;
}

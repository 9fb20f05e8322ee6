import { lazy } from "../lazy.js";
import { messagesOf } from "../messages/core.js";
import { currentRun, currentRunInfo, runsOf } from "../runtime/lifecycle/current.js";
import type { Ending } from "../runtime/lifecycle/ending.js";
import { drawnStream, screen } from "../runtime/terminal/index.js";
import { realHost } from "../system/host/host.js";
import { shared } from "../system/host/shared.js";
import { clack } from "./clack/choose.js";

/** `stopWaiting` gives up on closing the frame of the last question. */
const state = shared<{ stopWaiting?: () => void }>("openFrame", {});

/**
 * Whether a hook has thrown `CancelledError`. Call it as the run's abort signal fires, which a real
 * signal makes it do before the cleanup.
 */
export function isCancelledByHook({ signal, phase }: Ending): boolean {
  return signal === "SIGINT" && phase === "cleaning";
}

/** Notes that the last question's frame has been closed, or that another question continues it. */
export function forgetFrame(): void {
  state.stopWaiting?.();
}

/** Call this from `intro`. If the run fails while the frame is still open, it is closed above the report. */
export function closeFrameOnFailure(): void {
  if (currentRunInfo().host !== realHost || !realHost.isTerminal(drawnStream())) return;
  runsOf(realHost).closeFrame = () => {
    noteFrameClosed();
    clack().outro("", { output: screen(drawnStream()) });
  };
}

/** Notes that `outro` or `cancel` has drawn the end of the frame. */
export function noteFrameClosed(): void {
  forgetFrame();
  runsOf(currentRunInfo().host).closeFrame = undefined;
}

/**
 * Closes the last question's frame with the word "Cancelled", if the run then ends as cancelled. That
 * is not known yet: a program may go on after a cancelled question, or cancel the run after an answer.
 */
export function closeFrameIfCancelled(wasAnswered: boolean): void {
  const info = currentRunInfo();
  if (info.host !== realHost) return;
  // With no run to take the `CancelledError`, Bun would print it as a crash.
  const run =
    currentRun() ?? (wasAnswered ? undefined : lazy.implicit().implicitOwner(realHost).run);
  if (!run) return;
  const { ending } = run;
  const close = () => {
    const isCancelled = wasAnswered ? isCancelledByHook(ending) : ending.signal;
    if (!isCancelled || ending.signal === "SIGHUP") return;
    runsOf(realHost).closeFrame = undefined;
    clack().cancel(messagesOf(info).runCancelled, { output: screen(drawnStream()) });
  };
  const signal = ending.abortSignal();
  forgetFrame();
  if (signal.aborted && !wasAnswered) close();
  signal.addEventListener("abort", close);
  state.stopWaiting = () => signal.removeEventListener("abort", close);
}

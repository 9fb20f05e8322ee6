import type { ShutdownOptions } from "../command/context.js";
import { IGNORABLE, ignoredAtStart, ignoreSignal, SIGNALS } from "../host/signals.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import { isExit } from "../lifecycle/outcome.js";
import type { Run } from "../lifecycle/run.js";
import { handleSignal, handleUncaught } from "../lifecycle/shutdown.js";

type Event = NonNullable<ShutdownOptions["handled"]>[number];

const emitter: NodeJS.EventEmitter = process;

/** Passes an event on, unless the program handles it itself. Returns the way to stop listening. */
function listen(
  run: Run,
  event: Event,
  pass: (value: unknown) => void,
  name: string = event,
): () => void {
  let hasOwnListener = false;
  // First in line, because a `once` listener is gone by the time that a later one is called.
  const count = () => {
    hasOwnListener = emitter.listenerCount(name) > 2;
  };
  const listener = (value: unknown) => {
    const { active } = runsOf(run.settings.host);
    if (!hasOwnListener || !active.some((each) => each.shutdown.handled?.includes(event)))
      pass(value);
  };
  emitter.prependListener(name, count).on(name, listener);
  return () => void emitter.off(name, count).off(name, listener);
}

/** Whether this program was started by another one's `spawn`, which will end it by SIGTERM. */
function isNested(): boolean {
  return Object.keys(process.env).some((name) => name.startsWith("CURTAINCALL_CHILD_"));
}

function onSignal(run: Run, signal: (typeof SIGNALS)[number]): void {
  if (ignoredAtStart().includes(signal)) return;
  const hasOuter = isNested();
  // The outer program asks when its own cleanup gets that far, which is no reason to hurry.
  if (hasOuter && signal === "SIGTERM" && run.ending.signal) return;
  handleSignal(run, signal);
  try {
    if (hasOuter) lazy.resources().askForTime(run);
  } catch {
    // The kit's files are gone. The cleanup then has the time that any child has.
  }
}

/** Sends the signals to `run`, until the returned function is called. */
export function trapSignals(run: Run): () => void {
  const ignored = ignoredAtStart();
  const stops: (() => void)[] = [];
  for (const signal of SIGNALS) stops.push(listen(run, signal, () => onSignal(run, signal)));
  // Ctrl-Break counts as Ctrl-C.
  if (process.platform === "win32")
    stops.push(listen(run, "SIGINT", () => onSignal(run, "SIGINT"), "SIGBREAK"));
  return () => {
    for (const stop of stops) stop();
    for (const signal of ignored) ignoreSignal(signal, IGNORABLE[signal]);
  };
}

/**
 * Calls the `uncaughtException` listeners in Bun's place. Bun would die at once if one threw, and
 * `process.exit` does throw during a run.
 */
function deliverUncaught(run: Run, error: unknown, origin?: unknown): void {
  process.setUncaughtExceptionCaptureCallback(null);
  if (isExit(error)) return;
  for (const listener of emitter.rawListeners("uncaughtException")) {
    try {
      listener.call(process, error, origin);
    } catch (thrown) {
      handleUncaught(run, thrown);
    }
  }
}

/** Sends stray errors and a closed stdout to `run`, until the returned function is called. */
export function trapErrors(run: Run): () => void {
  // Sockets raise SIGPIPE too, and must not end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && handleSignal(run, "SIGPIPE");
  const beforeListeners = () =>
    process.hasUncaughtExceptionCaptureCallback() ||
    process.setUncaughtExceptionCaptureCallback((...args) => deliverUncaught(run, ...args));
  emitter.on("SIGPIPE", onPipe).on("uncaughtExceptionMonitor", beforeListeners);
  const pass = (error: unknown) => handleUncaught(run, error);
  const stops = [listen(run, "uncaughtException", pass), listen(run, "unhandledRejection", pass)];
  return () => {
    emitter.off("SIGPIPE", onPipe).off("uncaughtExceptionMonitor", beforeListeners);
    for (const stop of stops) stop();
  };
}

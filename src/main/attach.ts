import type { Signal } from "../command/context.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { exitRun, handleSignal, handleUncaught } from "../lifecycle/shutdown.js";

type Exit = (code?: number | string | null) => never;

const SIGNALS: readonly Signal[] = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Sends the real process's endings to `run`. Returns the function that undoes all of it. */
export function attach(run: Run): () => void {
  const { host } = run.settings;
  const runs = runsOf(host);
  // `reallyExit` is reached through a copy of `process.exit` that was taken before this point.
  const exits = process as unknown as Record<"exit" | "reallyExit", Exit>;
  const { exit, reallyExit } = exits;
  const traps = new Set<unknown>();
  let unwatchKeys: (() => void) | undefined;

  const onSignal = (signal: Signal) => handleSignal(run, signal);
  // Sockets raise SIGPIPE too, and must not end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && handleSignal(run, "SIGPIPE");
  const onUncaught = (error: unknown) => handleUncaught(run, error);
  const onNewListener = (event: unknown, listener?: unknown) => {
    // Somebody else's listener, such as a spinner's, would swallow a signal that ours does not get.
    if (listener !== onSignal && SIGNALS.includes(event as Signal)) run.trapSignals();
    // Terminal streams were built, perhaps for somebody's prompt.
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (runs.owner === run) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };
  const toggleSignals = (method: "on" | "off") =>
    SIGNALS.forEach((signal) => void process[method](signal, onSignal));
  const toggleEvents = (method: "on" | "off") => {
    process[method]("SIGPIPE", onPipe);
    process[method]("uncaughtException", onUncaught);
    process[method]("unhandledRejection", onUncaught);
    process[method]("newListener", onNewListener);
  };

  runs.owner = run;
  // Without a listener a signal stops even a busy loop, so there is one only while it is needed.
  runs.trapSignals = () => {
    const untrap = () => void (traps.delete(untrap) && traps.size === 0 && toggleSignals("off"));
    if (traps.add(untrap).size === 1) toggleSignals("on");
    return untrap;
  };
  process.eventNames().forEach(onNewListener);
  // The kernel drops the signals that PID 1 does not listen for.
  if (process.pid === 1) run.trapSignals();
  toggleEvents("on");
  exits.exit = (code) =>
    runs.owner === run ? exitRun(run, Number(code ?? host.exitCode)) : exit(code);
  exits.reallyExit = exits.exit;
  // A hook may wait for nothing but a signal. Bun would then exit, with no cleanup.
  const keepAlive = setInterval(() => {}, 2 ** 30);

  return () => {
    clearInterval(keepAlive);
    if (traps.size > 0) toggleSignals("off");
    toggleEvents("off");
    unwatchKeys?.();
    exits.exit = exit;
    exits.reallyExit = reallyExit;
    runs.owner = runs.trapSignals = undefined;
    // This runs only if something else keeps the process alive.
    setTimeout(() => lazy.stdio().afterRun(), 2).unref();
  };
}

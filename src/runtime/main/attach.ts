import { lazy } from "../../lazy.js";
import { trapCrashes } from "../../system/process/crashes.js";
import { trapExit } from "../../system/process/exit.js";
import type { Release } from "../../system/process/hold.js";
import { watchNewListeners } from "../../system/process/ignored.js";
import { watchProgramListeners } from "../../system/process/listeners.js";
import { SIGNALS, trapPipe } from "../../system/process/signals.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import { allowSignalTraps, crashHandler, exitHandler } from "./handlers.js";

// This runs on import, since a program may add its signal listeners before it calls `runMain`.
if (typeof Bun !== "undefined") watchNewListeners();

/**
 * Makes `run` the main run, which gets the real process's signals, crashes and exits. Returns the
 * function that undoes this.
 */
export function attach(run: Run): Release {
  const { host } = run.info;
  const runs = runsOf(host);
  let unwatchKeys: Release | undefined;

  const onProgramListener = (event: unknown) => {
    // Any listener, such as a spinner's, removes a signal's default effect. The kit must then
    // listen too, or the signal would not end the run.
    if ((SIGNALS as readonly unknown[]).includes(event)) run.trapSignals();
    // Bun listens for SIGWINCH when it builds a terminal's streams. Another library may be about to
    // show a prompt, so start watching for a typed Ctrl-C.
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (runs.mainRun === run) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };
  // A closed socket raises SIGPIPE too. Only a closed stdout or stderr may end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && handleSignal(run, "SIGPIPE");

  runs.mainRun = run;
  // Signals are trapped only on demand. With no listener, a signal can stop even a busy loop.
  allowSignalTraps(host);
  const releases = [
    trapCrashes(crashHandler),
    trapExit(exitHandler),
    watchProgramListeners(onProgramListener),
  ];
  const untrapPipe = trapPipe(onPipe);
  // The kernel drops the signals that PID 1 does not listen for.
  if (process.pid === 1) run.trapSignals();
  // A hook may wait for nothing but a signal. Bun would then exit, with no cleanup.
  const keepAlive = setInterval(() => {}, 2 ** 30);

  // A process that outlives its run must ignore SIGPIPE again, and may still have output to deliver.
  const liveOn = () => {
    if (runs.mainRun === run) return;
    untrapPipe();
    if (!runs.mainRun && host.hasBuiltStreams?.()) lazy.stdio().exitIfReaderLeaves();
  };
  run.afterTurn = liveOn;

  return () => {
    clearInterval(keepAlive);
    for (const release of releases) release();
    unwatchKeys?.();
    runs.mainRun = undefined;
    // `untrapPipe` opens the C library, so help calls it only if something keeps the process alive.
    if (run.frames.length > 0) untrapPipe();
    // This covers a run that `afterTurn` has missed. The timers are nested because a process that is
    // exiting still fires one round of unreferenced timers.
    setTimeout(() => setTimeout(liveOn, 1).unref(), 1).unref();
  };
}

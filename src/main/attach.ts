import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import type { Release } from "../process/hold.js";
import { watchFirstListener } from "../process/ignored.js";
import { listen, watchProgramListeners } from "../process/listeners.js";
import { SIGNALS } from "../process/signals.js";
import { takeCrashes, takeExit, takeSignals } from "./traps.js";

// On import, since a program may add its listeners before it calls `runMain`.
if (typeof Bun !== "undefined") watchFirstListener();

/** Makes `run` the owner of the real process. Returns the function that undoes all of it. */
export function attach(run: Run): Release {
  const { host } = run.settings;
  const runs = runsOf(host);
  let unwatchKeys: Release | undefined;

  const onProgramListener = (event: unknown) => {
    // Somebody else's listener, such as a spinner's, would swallow a signal that ours does not get.
    if ((SIGNALS as readonly unknown[]).includes(event)) run.trapSignals();
    // Terminal streams were built, perhaps for somebody's prompt.
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (runs.mainRun === run) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };
  // Sockets raise SIGPIPE too, and must not end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && handleSignal(run, "SIGPIPE");

  runs.mainRun = run;
  // Without a listener a signal stops even a busy loop, so there is one only while it is needed.
  runs.trapSignals = takeSignals;
  const releases = [
    takeCrashes(),
    takeExit(),
    listen("SIGPIPE", onPipe),
    watchProgramListeners(onProgramListener),
  ];
  // The kernel drops the signals that PID 1 does not listen for.
  if (process.pid === 1) run.trapSignals();
  // A hook may wait for nothing but a signal. Bun would then exit, with no cleanup.
  const keepAlive = setInterval(() => {}, 2 ** 30);

  return () => {
    clearInterval(keepAlive);
    for (const release of releases) release();
    unwatchKeys?.();
    runs.mainRun = undefined;
    // Only if something else keeps the process alive: one that is exiting still fires a timer once.
    setTimeout(() => setTimeout(() => lazy.stdio().afterRun(), 1).unref(), 1).unref();
  };
}

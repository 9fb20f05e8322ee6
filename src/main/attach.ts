import { SIGNALS, watchFirstListener } from "../host/signals.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { exitRun } from "../lifecycle/shutdown.js";
import { trapErrors, trapSignals } from "./traps.js";

type Exit = (code?: number | string | null) => never;

// On import, since a program may add its listeners before it calls `runMain`.
if (typeof Bun !== "undefined") watchFirstListener();

/** Sends the real process's endings to `run`. Returns the function that undoes all of it. */
export function attach(run: Run): () => void {
  const { host } = run.settings;
  const runs = runsOf(host);
  // `reallyExit` is reached through a copy of `process.exit` that was taken before this point.
  const exits = process as unknown as Record<"exit" | "reallyExit", Exit>;
  const { exit, reallyExit } = exits;
  const reasons = new Set<unknown>();
  let untrapSignals: (() => void) | undefined;
  let unwatchKeys: (() => void) | undefined;

  const onNewListener = (event: unknown) => {
    // Somebody else's listener, such as a spinner's, would swallow a signal that ours does not get.
    const isOurs = reasons.size > 0 && !untrapSignals;
    if (!isOurs && (SIGNALS as readonly unknown[]).includes(event)) run.trapSignals();
    // Terminal streams were built, perhaps for somebody's prompt.
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (runs.owner === run) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };

  runs.owner = run;
  // Without a listener a signal stops even a busy loop, so there is one only while it is needed.
  runs.trapSignals = () => {
    const release = () => {
      if (reasons.delete(release) && reasons.size === 0) untrapSignals = void untrapSignals?.();
    };
    if (reasons.add(release).size === 1) untrapSignals = trapSignals(run);
    return release;
  };
  const untrapErrors = trapErrors(run);
  for (const event of process.eventNames()) onNewListener(event);
  process.on("newListener", onNewListener);
  // The kernel drops the signals that PID 1 does not listen for.
  if (process.pid === 1) run.trapSignals();
  exits.exit = (code) =>
    runs.owner === run ? exitRun(run, Number(code ?? host.exitCode)) : exit(code);
  exits.reallyExit = exits.exit;
  // A hook may wait for nothing but a signal. Bun would then exit, with no cleanup.
  const keepAlive = setInterval(() => {}, 2 ** 30);

  return () => {
    clearInterval(keepAlive);
    process.off("newListener", onNewListener);
    untrapSignals = void untrapSignals?.();
    untrapErrors();
    unwatchKeys?.();
    exits.exit = exit;
    exits.reallyExit = reallyExit;
    runs.owner = runs.trapSignals = undefined;
    // Only if something else keeps the process alive: one that is exiting still fires a timer once.
    setTimeout(() => setTimeout(() => lazy.stdio().afterRun(), 1).unref(), 1).unref();
  };
}

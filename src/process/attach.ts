import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import type { Signal } from "../lifecycle/types.js";

type Exit = (code?: number | string | null) => never;

/** Sends the real process's endings to `run`. Returns the function that undoes all of it. */
export function attach(run: Run): () => void {
  const { host } = run;
  // `reallyExit` is reached through a copy of `process.exit` that was taken before this point.
  const exits = process as unknown as Record<"exit" | "reallyExit", Exit>;
  const { exit, reallyExit } = exits;
  let interest = 0;
  let unwatchKeys: (() => void) | undefined;

  const onSignal = (signal: Signal) => run.hear(signal);
  // Sockets raise SIGPIPE too, and must not end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && run.hear("SIGPIPE");
  const onCrash = (error: unknown) => run.crash(error);
  const onListener = (event: unknown, listener: unknown) => listener === onSignal || notice(event);
  const notice = (event: unknown) => {
    // Somebody else's listener, such as a spinner's, would swallow a signal that ours does not hear.
    if (event === "SIGINT" || event === "SIGTERM" || event === "SIGHUP") run.listen();
    // Terminal streams were built, perhaps for somebody's prompt.
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (host.owner === run) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };

  // Without a listener a signal stops even a busy loop, so there is one only while it is needed.
  const watch = (change: number) => {
    const wasListening = interest > 0;
    interest += change;
    if (wasListening === interest > 0) return;
    const method = wasListening ? "off" : "on";
    process[method]("SIGINT", onSignal);
    process[method]("SIGTERM", onSignal);
    process[method]("SIGHUP", onSignal);
  };
  const toggle = (method: "on" | "off") => {
    process[method]("SIGPIPE", onPipe);
    process[method]("uncaughtException", onCrash);
    process[method]("unhandledRejection", onCrash);
    process[method]("newListener", onListener);
  };

  host.owner = run;
  host.watch = watch;
  // Bun itself listens for one event. The kernel drops the signals that PID 1 does not listen for.
  if (process.eventNames().length > 1) process.eventNames().forEach(notice);
  if (process.pid === 1) run.listen();
  toggle("on");
  exits.exit = (code) =>
    host.owner === run ? run.exit(Number(code ?? host.exitCode)) : exit(code);
  exits.reallyExit = exits.exit;
  // A hook may wait for nothing but a signal. Bun would then exit, with no cleanup.
  const keepAlive = setInterval(() => {}, 2 ** 30);

  return () => {
    clearInterval(keepAlive);
    if (interest > 0) watch(-interest);
    toggle("off");
    unwatchKeys?.();
    exits.exit = exit;
    exits.reallyExit = reallyExit;
    host.owner = host.watch = undefined;
    // This runs only if something else keeps the process alive.
    setTimeout(() => lazy.stdio().afterRun(), 2).unref();
  };
}

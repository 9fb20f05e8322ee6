import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";

type Exit = (code?: number | string | null) => never;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Sends the real process's endings to `run`. Returns the function that undoes all of it. */
export function attach(run: Run): () => void {
  const { host } = run;
  let isAttached = true;
  let isListening = false;
  let unwatchKeys: (() => void) | undefined;

  const onSignal = (signal: (typeof SIGNALS)[number]) => run.hear(signal);
  // Sockets raise SIGPIPE too, and must not end the run.
  const onPipe = () => lazy.stdio().isOutputClosed() && run.hear("SIGPIPE");
  const onCrash = (error: unknown) => run.crash(error);

  // Without a listener a signal stops even a busy loop, so there is one only while it is needed.
  // PID 1 is the exception: the kernel drops the signals that it does not listen for.
  const watch = () => {
    const isNeeded = process.pid === 1 || host.runs.some((each) => each.needsSignals);
    const shouldListen = isAttached && isNeeded;
    if (shouldListen === isListening) return;
    isListening = shouldListen;
    for (const signal of SIGNALS) process[shouldListen ? "on" : "off"](signal, onSignal);
  };

  // Somebody else's listener, such as a spinner's, would swallow a signal that ours does not hear.
  // A SIGWINCH listener means that terminal streams were built, perhaps for somebody's prompt.
  const onListener = (event: unknown, listener?: unknown) => {
    if (listener !== onSignal && SIGNALS.includes(event as never)) run.listen();
    if (event !== "SIGWINCH" || !host.isTerminal(0)) return;
    queueMicrotask(() => {
      if (isAttached) unwatchKeys ??= lazy.stdio().watchKeys(run);
    });
  };

  // `reallyExit` is reached through a copy of `process.exit` that was taken before this point.
  const exits = process as unknown as Record<"exit" | "reallyExit", Exit>;
  const real = { exit: exits.exit, reallyExit: exits.reallyExit };
  const exit: Exit = (code) =>
    isAttached ? run.exit(Number(code ?? host.exitCode)) : real.exit.call(process, code);

  const listeners = {
    SIGPIPE: onPipe,
    uncaughtException: onCrash,
    unhandledRejection: onCrash,
    newListener: onListener,
  };
  for (const event of [...SIGNALS, "SIGWINCH"]) if (process.listenerCount(event)) onListener(event);
  for (const [event, listener] of Object.entries(listeners)) process.on(event, listener);
  exits.exit = exits.reallyExit = exit;
  host.owner = run;
  host.watch = watch;
  host.diagnose = (error) => {
    const code = (error as { code?: unknown } | null)?.code;
    return code === "EPIPE" || code === "EIO" ? lazy.stdio().diagnose(code) : undefined;
  };

  return () => {
    isAttached = false;
    watch();
    unwatchKeys?.();
    for (const [event, listener] of Object.entries(listeners)) process.off(event, listener);
    Object.assign(exits, real);
    host.owner = host.watch = host.diagnose = undefined;
    // This fires only if the process lives on, as a server does.
    setTimeout(() => lazy.stdio().ignoreSigpipe()).unref();
  };
}

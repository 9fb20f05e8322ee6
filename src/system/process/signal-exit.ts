// execa, ora and many other packages clean up through signal-exit. Its listener ends the process only
// if no other listener is there. Its versions find each other through the two emitters below.

interface Emitter {
  /** How many copies are listening. Each has one listener for each signal. */
  readonly count?: number;
  /** The events that have been sent. Version 3 leaves it to the sender to check and set this. */
  readonly emitted?: Record<string, boolean>;
  emit?(event: string, code: null, signal: string): unknown;
}

function emitters(): [current?: Emitter, version3?: Emitter] {
  return [
    Reflect.get(globalThis, Symbol.for("signal-exit emitter")),
    Reflect.get(process, "__signal_exit_emitter__"),
  ];
}

/** How many of a signal's listeners belong to signal-exit. They do not handle the signal. */
export function signalExitListeners(): number {
  const [current, version3] = emitters();
  return (current?.count ?? 0) + (version3?.count ?? 0);
}

/** Runs the cleanup that packages gave to signal-exit, as its own listener would have. */
export function runSignalExitHandlers(signal: string): void {
  const [current, version3] = emitters();
  current?.emit?.("exit", null, signal);
  for (const event of ["exit", "afterexit"]) {
    if (!version3?.emitted || version3.emitted[event]) continue;
    version3.emitted[event] = true;
    version3.emit?.(event, null, signal);
  }
}

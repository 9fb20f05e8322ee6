// execa, ora and many other packages clean up through signal-exit. Its listener ends the process only
// if no other listener is there. Its versions find each other through the two emitters below.

interface Emitter {
  /** How many copies are listening. Each has one listener for each signal. */
  readonly count?: number;
  emit(event: string, code: null, signal: string): unknown;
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

/** Runs the cleanup that packages gave to signal-exit. Death by a signal would skip it. */
export function runSignalExitHandlers(signal: string): void {
  const [current, version3] = emitters();
  current?.emit("exit", null, signal);
  for (const event of ["exit", "afterexit"]) version3?.emit(event, null, signal);
}

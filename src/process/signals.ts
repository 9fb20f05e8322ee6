import { shared } from "../host/shared.js";
import { isHandledByProgram } from "./bystanders.js";
import { hold, type Release, releaseAll } from "./hold.js";
import { IGNORABLE, ignoredAtStart, ignoreSignal, setDisposition } from "./ignored.js";
import { countProgramListeners, isKitListener, listen } from "./listeners.js";
import { holdPatches, type MethodCall } from "./patch.js";

/** The signals that ask a run to end. */
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** One of {@link SIGNALS}. */
export type StopSignal = (typeof SIGNALS)[number];

/** What the owner of the process does about signals. */
export interface SignalHandler {
  /** Whether a listener of the program, if it has one, decides what this signal means. */
  isLeftToProgram(signal: StopSignal): boolean;
  onSignal(signal: StopSignal): void;
}

const state = shared<{
  /** Removes the listeners of a trap that was released. They stay for one turn of the event loop. */
  removeReleased?: Release | undefined;
  /** Puts back the listeners that have stepped aside. */
  beforeKill?: () => void;
}>("signals", {});

/**
 * Takes our listeners away while the program's own are called. Many a listener ends the process only
 * if it is the last one, and would otherwise wait for us as we wait for it. If it then sends the
 * signal again, as is usual, ours are back in time to clean up first.
 */
function stepAside(event: string): void {
  const emitter: NodeJS.EventEmitter = process;
  const ours = emitter.listeners(event).filter(isKitListener) as (() => void)[];
  for (const listener of ours) emitter.off(event, listener);
  const comeBack = () => {
    unpatch();
    for (const listener of ours.splice(0).reverse()) emitter.prependListener(event, listener);
  };
  state.beforeKill = comeBack;
  const unpatch = holdPatches("kill", () => [[process, "kill", afterComingBack]]);
  queueMicrotask(comeBack);
}

function afterComingBack({ next }: MethodCall): unknown {
  state.beforeKill?.();
  return next();
}

function listenFor(event: string, signal: StopSignal, handler: SignalHandler): Release {
  let isLeftToProgram = false;
  // This is decided first, because a `once` listener is gone by the time that a later one is called.
  const decide = () => {
    isLeftToProgram = isHandledByProgram(event) && handler.isLeftToProgram(signal);
    if (isLeftToProgram) stepAside(event);
  };
  const act = () =>
    isLeftToProgram || ignoredAtStart().includes(signal) || handler.onSignal(signal);
  return releaseAll([listen(event, decide, "first"), listen(event, act)]);
}

/** Removes the listeners of a released trap now. */
function removeReleasedTrap(): void {
  const { removeReleased } = state;
  state.removeReleased = undefined;
  removeReleased?.();
}

/**
 * Gives signals their default effect at once, so that Ctrl-C stops a busy loop that follows. Bun drops
 * a signal that has arrived if its listener is gone by the next turn, so the listeners stay that long.
 */
function releaseSoon(remove: Release): void {
  const ignored = ignoredAtStart();
  for (const signal of SIGNALS) {
    if (countProgramListeners(signal) > 0 || process.listenerCount(signal) > 2) continue;
    setDisposition(IGNORABLE[signal], ignored.includes(signal) ? "ignore" : "default");
  }
  // Bun installs its handler only for a signal's first listener, so a new one must find none of ours.
  const unwatch = listen("newListener", (event: string, listener: object) => {
    if (event in IGNORABLE && !isKitListener(listener)) removeReleasedTrap();
  });
  const timer = setImmediate(removeReleasedTrap);
  state.removeReleased = releaseAll([() => clearImmediate(timer), unwatch, remove]);
}

/** Releases a trap. With `"now"`, the caller has just let the event loop deliver any signal. */
export type Untrap = (when?: "now") => void;

/** Sends signals to `handler`, until the last holder releases them. */
export function trapSignals(handler: SignalHandler): Untrap {
  return hold("signals", () => {
    ignoredAtStart();
    removeReleasedTrap();
    const stops: Release[] = [];
    for (const signal of SIGNALS) stops.push(listenFor(signal, signal, handler));
    // Ctrl-Break counts as Ctrl-C.
    if (process.platform === "win32") stops.push(listenFor("SIGBREAK", "SIGINT", handler));
    const remove = () => {
      for (const stop of stops) stop();
      for (const signal of ignoredAtStart()) ignoreSignal(signal, IGNORABLE[signal]);
    };
    return (when?: "now") => (when === "now" ? remove() : releaseSoon(remove));
  });
}

/** Ends the process by a signal. It returns on Windows and as PID 1, where that cannot be done. */
export function dieBy(signal: NodeJS.Signals): void {
  if (process.platform === "win32") return;
  process.removeAllListeners(signal).kill(process.pid, signal);
}

import { shared } from "../host/shared.js";
import {
  forgetArrival,
  hasArrived,
  mayHaveArrived,
  recordArrivals,
  stopRecording,
} from "./arrivals.js";
import { isHandledByProgram } from "./bystanders.js";
import { hold, type Release, releaseAll } from "./hold.js";
import { IGNORABLE, ignoredAtStart, ignoreSignal, setDisposition } from "./ignored.js";
import { countProgramListeners, isKitListener, listen } from "./listeners.js";
import { holdPatches, type MethodCall, type Patch } from "./patch.js";

/** The signals that ask a run to end. */
export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const SIGPIPE = 13;

/** One of {@link SIGNALS}. */
export type StopSignal = (typeof SIGNALS)[number];

/** How the primary run responds to signals. */
export interface SignalHandler {
  /** Whether a listener of the program, if it has one, decides what this signal means. */
  isLeftToProgram(signal: StopSignal): boolean;
  onSignal(signal: StopSignal): void;
}

const state = shared<{
  /** Removes the listeners of a trap that was released. They stay for one turn of the event loop. */
  removeReleased?: Release | undefined;
  /** Puts back the kit's listeners that `stepAside` removed. */
  beforeKill?: () => void;
  /** The handler of the trap, for as long as the trap's listeners are there. */
  handler?: SignalHandler | undefined;
  /** The signals that were handled before Bun delivered them. Their delivery is then ignored. */
  handledEarly?: Set<StopSignal>;
}>("signals", {});

function recordSignals(): void {
  for (const signal of SIGNALS) recordArrivals(IGNORABLE[signal]);
}

function stopRecordingSignals(): void {
  for (const signal of SIGNALS) stopRecording(IGNORABLE[signal]);
}

/** Pauses the recording while listeners are removed, since the program may remove the kit's too. */
function removalPatches(): Patch[] {
  // The methods are native, and refuse the proxy that `invoke` puts in the place of `process`.
  const target = process;
  const wrapper = ({ below, args }: MethodCall) => {
    if (!args[0] || (args[0] as string) in IGNORABLE) stopRecordingSignals();
    const result = below.apply(target, args);
    recordSignals();
    return result;
  };
  return ["off", "removeListener", "removeAllListeners"].map((name) => [target, name, wrapper]);
}

/**
 * Removes the kit's listeners while the program's listeners are called. Many listeners end the
 * process only if no other listener is left. Such a listener would leave the signal to the kit,
 * while the kit leaves it to the program. It usually ends the process by sending the signal again,
 * so `process.kill` first puts the kit's listeners back, and cleanup still runs.
 */
function stepAside(event: string): void {
  const emitter: NodeJS.EventEmitter = process;
  const ours = emitter.listeners(event).filter(isKitListener) as (() => void)[];
  for (const listener of ours) emitter.off(event, listener);
  const comeBack = () => {
    unpatch();
    for (const listener of ours.splice(0).reverse()) emitter.prependListener(event, listener);
    // If the signal had no listener for a moment, Bun has installed its own handler again.
    recordSignals();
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
  // Decide before the program's listeners are called. A `once` listener has been removed by the
  // time that a later listener could count it.
  const decide = () => {
    forgetArrival(IGNORABLE[signal]);
    isLeftToProgram = isHandledByProgram(event) && handler.isLeftToProgram(signal);
    if (isLeftToProgram) stepAside(event);
  };
  const act = () =>
    state.handledEarly?.delete(signal) ||
    isLeftToProgram ||
    ignoredAtStart().includes(signal) ||
    handler.onSignal(signal);
  return releaseAll([listen(event, decide, "first"), listen(event, act)]);
}

/** Removes the listeners of a released trap now. */
function removeReleasedTrap(): void {
  const { removeReleased } = state;
  state.removeReleased = undefined;
  removeReleased?.();
}

/**
 * Restores the default effect of signals at once, so that Ctrl-C can stop a busy loop that follows.
 * The listeners stay for one more turn of the event loop. Otherwise Bun would drop a signal that
 * has arrived and is not yet delivered. A program that has nothing left to do does not wait for that turn.
 */
function releaseSoon(remove: Release): void {
  const ignored = ignoredAtStart();
  for (const signal of SIGNALS) {
    if (countProgramListeners(signal) > 0 || process.listenerCount(signal) > 2) continue;
    setDisposition(signal, IGNORABLE[signal], ignored.includes(signal) ? "ignore" : "default");
  }
  // Bun installs its signal handler only when a signal gets its first listener. So remove the kit's
  // leftover listeners before the program adds a listener of its own.
  const unwatch = listen("newListener", (event: string, listener: object) => {
    if (event in IGNORABLE && !isKitListener(listener)) removeReleasedTrap();
  });
  // Under `--watch`, an idle Bun runs no timers, and it calls the SIGTERM listeners before it restarts.
  const stopAtEnd = listen("beforeExit", removeReleasedTrap);
  const removeAll = releaseAll([() => clearTimeout(timer), unwatch, stopAtEnd, remove]);
  // Bun delivers signals before it calls an immediate, but it may call a timer first.
  const removeIfDue = () => state.removeReleased === removeAll && removeReleasedTrap();
  const timer = setTimeout(() => setImmediate(removeIfDue)).unref();
  state.removeReleased = removeAll;
}

/**
 * Releases a signal trap. Pass `"now"` if the event loop has just had a turn, so that no signal is
 * waiting and the listeners can be removed at once.
 */
export type Untrap = (when?: "now") => void;

/** Sends signals to `handler`, until the last holder releases them. */
export function trapSignals(handler: SignalHandler): Untrap {
  return hold("signals", () => {
    ignoredAtStart();
    // A signal that came under a trap which has only just been released is still to be delivered.
    if (!state.handler) {
      for (const signal of SIGNALS) forgetArrival(IGNORABLE[signal]);
      state.handledEarly?.clear();
    }
    removeReleasedTrap();
    const stops: Release[] = [];
    for (const signal of SIGNALS) stops.push(listenFor(signal, signal, handler));
    // Ctrl-Break counts as Ctrl-C.
    if (process.platform === "win32") stops.push(listenFor("SIGBREAK", "SIGINT", handler));
    state.handler = handler;
    recordSignals();
    const unpatch = holdPatches("removals", removalPatches);
    const remove = () => {
      unpatch();
      stopRecordingSignals();
      state.handler = undefined;
      for (const stop of stops) stop();
      for (const signal of ignoredAtStart()) ignoreSignal(signal, IGNORABLE[signal]);
    };
    return (when?: "now") => (when === "now" ? remove() : releaseSoon(remove));
  });
}

/**
 * Whether a trapped signal may have arrived that Bun has not delivered yet. That happens while the
 * program blocks the event loop, as `prompt()` and `spawnSync` do. The next turn delivers it.
 */
export function maySignalBeWaiting(): boolean {
  if (!state.handler) return false;
  return SIGNALS.some((signal) => mayHaveArrived(IGNORABLE[signal]));
}

/**
 * Handles the signals that have arrived now, for code that cannot wait for Bun to deliver them. A
 * signal that is left to the program's own listener goes on waiting.
 */
export function handleArrivedSignals(): void {
  const { handler } = state;
  for (const signal of SIGNALS) {
    if (!handler || !hasArrived(IGNORABLE[signal]) || ignoredAtStart().includes(signal)) continue;
    if (isHandledByProgram(signal) && handler.isLeftToProgram(signal)) continue;
    forgetArrival(IGNORABLE[signal]);
    state.handledEarly ??= new Set();
    state.handledEarly.add(signal);
    handler.onSignal(signal);
  }
}

/**
 * Listens for SIGPIPE. Bun starts with that signal ignored, and removing a listener would make it
 * fatal. So the returned function ignores it again.
 */
export function trapPipe(onPipe: () => void): Release {
  return releaseAll([listen("SIGPIPE", onPipe), () => ignoreSignal("SIGPIPE", SIGPIPE)]);
}

/** Ends the process by a signal. It returns on Windows and as PID 1, where that cannot be done. */
export function dieBy(signal: NodeJS.Signals): void {
  if (process.platform === "win32") return;
  // Removing the last listener restores the default effect, even of a signal that is ignored.
  listen(signal, () => {});
  process.removeAllListeners(signal).kill(process.pid, signal);
}

import { shared } from "../host/shared.js";
import { isHandledByProgram } from "./bystanders.js";
import { hold, type Release, releaseAll } from "./hold.js";
import { listen } from "./listeners.js";

/** The events for an error that no code has caught. */
export type CrashEvent = "uncaughtException" | "unhandledRejection";

/** How the primary run responds to uncaught errors. */
export interface CrashHandler {
  /** Whether a listener of the program, if it has one, decides what this event means. */
  isLeftToProgram(event: CrashEvent): boolean;
  /**
   * Whether the value is the error that `process.exit` throws during a run, which is not a crash.
   */
  isExit(thrown: unknown): boolean;
  /** `isRejection` is set for a stray rejection and for a failed top-level `await`, but not for a throw. */
  onCrash(error: unknown, isRejection?: boolean): void;
}

const state = shared("crashes", { isThrowFatal: false });

/**
 * Whether Bun itself is calling the listeners for an uncaught error, because `deliver` did not get
 * that error. Bun exits at once if such a listener throws.
 */
export function isThrowFatal(): boolean {
  return state.isThrowFatal;
}

/** Whether Bun was started with a flag that makes a stray rejection harmless. */
function areRejectionsAllowed(): boolean {
  return /--unhandled-rejections[= ](warn|none)( |$)/.test(process.execArgv.join(" "));
}

function listenFor(event: CrashEvent, handler: CrashHandler): Release {
  let isLeftToProgram = false;
  // Decide before the program's listeners are called. A `once` listener has been removed by the
  // time that a later listener could count it.
  const decide = () => {
    const isHeard =
      isHandledByProgram(event) || (event === "unhandledRejection" && areRejectionsAllowed());
    isLeftToProgram = isHeard && handler.isLeftToProgram(event);
  };
  const act = (error: unknown, origin: unknown) =>
    isLeftToProgram || handler.onCrash(error, [event, origin].includes("unhandledRejection"));
  return releaseAll([listen(event, decide, "first"), listen(event, act)]);
}

/**
 * Calls the `uncaughtException` listeners in Bun's place. Bun would exit at once if a listener
 * threw, and `process.exit` does throw during a run.
 */
function deliver(handler: CrashHandler, error: unknown, origin?: unknown): void {
  state.isThrowFatal = false;
  process.setUncaughtExceptionCaptureCallback(null);
  if (handler.isExit(error)) return;
  for (const listener of process.rawListeners("uncaughtException")) {
    try {
      (listener as (...args: unknown[]) => void).call(process, error, origin);
    } catch (thrown) {
      handler.onCrash(thrown);
    }
  }
}

/** Has Bun give the uncaught error that it is about to report to `deliver`. */
function takeOver(handler: CrashHandler): void {
  const canCapture = process.hasUncaughtExceptionCaptureCallback?.() === false;
  if (canCapture)
    process.setUncaughtExceptionCaptureCallback((...args) => deliver(handler, ...args));
  state.isThrowFatal = true;
  queueMicrotask(() => {
    // A callback that Bun did not call must not stay, or it would take an error after the run.
    if (state.isThrowFatal && canCapture) process.setUncaughtExceptionCaptureCallback(null);
    state.isThrowFatal = false;
  });
}

/** Sends uncaught errors and stray rejections to `handler`, until the last holder releases them. */
export function trapCrashes(handler: CrashHandler): Release {
  return hold("crashes", () =>
    releaseAll([
      listen("uncaughtExceptionMonitor", () => takeOver(handler)),
      listenFor("uncaughtException", handler),
      listenFor("unhandledRejection", handler),
    ]),
  );
}

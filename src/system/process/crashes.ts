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

/** Sends uncaught errors and stray rejections to `handler`, until the last holder releases them. */
export function trapCrashes(handler: CrashHandler): Release {
  const takeOver = () => {
    if (process.hasUncaughtExceptionCaptureCallback?.() !== false) return;
    process.setUncaughtExceptionCaptureCallback?.((...args) => deliver(handler, ...args));
  };
  return hold("crashes", () =>
    releaseAll([
      listen("uncaughtExceptionMonitor", takeOver),
      listenFor("uncaughtException", handler),
      listenFor("unhandledRejection", handler),
    ]),
  );
}

/** Whether this is `bun test`, which takes every uncaught error itself and calls no listener. */
export function isTestRunner(): boolean {
  const { jest } = Bun as unknown as { jest?(path: string): typeof import("bun:test") };
  const onTestFinished = jest?.(Bun.main).onTestFinished;
  try {
    onTestFinished?.(() => {});
    return onTestFinished !== undefined;
  } catch (error) {
    // Outside `bun test`, the error mentions the "test runner". Between two tests the call throws
    // too, but with another message.
    return !String(error).includes("test runner");
  }
}

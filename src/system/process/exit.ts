import { withContext } from "../host/context.js";
import { currentHost, realHost } from "../host/host.js";
import { shared } from "../host/shared.js";
import { isThrowFatal } from "./crashes.js";
import { hold, type Release, releaseAll } from "./hold.js";
import { listen } from "./listeners.js";
import { holdPatches, type Method, type MethodCall } from "./patch.js";

/** How the primary run responds to an exit. */
export interface ExitHandler {
  /** Is called for each `process.exit`. It can prevent the exit by throwing. */
  onExit(code: unknown): void;
  /**
   * Is called for the `exit` event. A copy of `process.exit` emits that before `onExit` is called,
   * so the exit may still be prevented. The returned function is called if it is.
   */
  onExitEvent(): Release | undefined;
}

const state = shared<{ onPrevented?: Release | undefined }>("exit", {});

/**
 * Tells `handler` of an exit, and returns whether the exit goes ahead. A prevented exit throws, so
 * that the code after it does not run, unless that throw would itself end the process.
 */
function mayExit(handler: ExitHandler, code: unknown): boolean {
  try {
    handler.onExit(code);
    return true;
  } catch (thrown) {
    state.onPrevented = void state.onPrevented?.();
    if (isThrowFatal()) return false;
    throw thrown;
  }
}

/**
 * Traps `process.reallyExit`. Code reaches it through a copy of `process.exit` taken before the kit
 * wrapped that method, such as the export of `node:process`. signal-exit overwrites `reallyExit`
 * whenever it starts or stops listening. So the trap is an accessor, which stores the assigned
 * function and calls it after `handler`.
 */
function trapReallyExit(handler: ExitHandler): Release {
  const first = Reflect.get(process, "reallyExit") as Method | undefined;
  if (!first) return () => {};
  let assigned = first;
  let isPassingOn = false;
  let isReleased = false;
  const own: Method = (code) => {
    // The assigned function may call this trap in turn. That call goes to the original, to avoid a
    // loop.
    if (isPassingOn || isReleased) return first.call(process, code);
    // A copy of `process.exit` sets the real status, even in a run of `invoke`.
    if (currentHost() !== realHost) withContext({ host: realHost }, () => (realHost.exitCode = 0));
    if (!mayExit(handler, code)) return;
    isPassingOn = true;
    try {
      return assigned.call(process, code);
    } finally {
      isPassingOn = false;
    }
  };
  const set = (method: Method) => {
    assigned = method === own ? first : method;
  };
  Object.defineProperty(process, "reallyExit", { configurable: true, get: () => own, set });
  return () => {
    isReleased = true;
    Object.defineProperty(process, "reallyExit", { value: assigned, writable: true });
  };
}

/** Tells `handler` of every exit, until the last holder releases it. */
export function trapExit(handler: ExitHandler): Release {
  const onExit = ({ args, next }: MethodCall) => (mayExit(handler, args[0]) ? next() : undefined);
  const onExitEvent = () => {
    state.onPrevented = handler.onExitEvent();
  };
  return releaseAll([
    holdPatches("exit", () => [[process, "exit", onExit]]),
    hold("reallyExit", () => releaseAll([trapReallyExit(handler), listen("exit", onExitEvent)])),
  ]);
}

/** Has the process, or this Worker, end with a status even if an uncaught error ends it. */
export function forceStatus(status: number): void {
  listen("exit", () => {
    process.exitCode = status;
  });
}

import { hold, type Release, releaseAll } from "./hold.js";
import { listen } from "./listeners.js";
import { holdPatches, type Method, type MethodCall } from "./patch.js";

/** Is called for each `process.exit`. It can prevent the exit by throwing. */
export type ExitHandler = (code: unknown) => void;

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
    handler(code);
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
  const onExit = ({ args, next }: MethodCall) => {
    handler(args[0]);
    return next();
  };
  return releaseAll([
    holdPatches("exit", () => [[process, "exit", onExit]]),
    hold("reallyExit", () => trapReallyExit(handler)),
  ]);
}

/** Has the process, or this Worker, end with a status even if an uncaught error ends it. */
export function forceStatus(status: number): void {
  listen("exit", () => {
    process.exitCode = status;
  });
}

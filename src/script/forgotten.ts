import { nextTurn } from "../async.js";
import { currentContext } from "../host/context.js";
import type { Caller } from "./context.js";
import type { CommandRequest } from "./plan.js";
import { quotedCommand, textOf } from "./text.js";
import { warn, warnIfSucceeding } from "./warnings.js";

/** The request of each command that has neither started nor been warned of. */
export const unstarted = new WeakMap<object, CommandRequest>();

/**
 * Warns if a step or a cleanup makes this command, and ends without having started it. Call the
 * returned function when the command starts.
 */
export function watchForgotten(command: object, request: CommandRequest): () => void {
  unstarted.set(command, request);
  const caller = currentContext<Caller>() as Caller;
  const action = async () => {
    // In a scope that has closed, this is called before the script could await the command.
    await nextTurn();
    if (!unstarted.has(command)) return;
    const { settings } = caller.run;
    const text = textOf(settings).commandNotAwaited(quotedCommand(settings, request.parts));
    if (caller.isCleanup) warn(settings, text);
    else warnIfSucceeding(caller, text);
  };
  const leaveScope = caller.attempt || caller.isCleanup ? caller.scope.hold({ action }) : undefined;
  return () => {
    unstarted.delete(command);
    leaveScope?.();
  };
}

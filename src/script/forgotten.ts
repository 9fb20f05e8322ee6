import { nextTurn } from "../async.js";
import { type Caller, currentCaller } from "./context.js";
import type { CommandRequest } from "./plan.js";
import { quotedCommand, textOf } from "./text.js";
import { warn, warnIfSucceeding } from "./warnings.js";

/** The request of each command that has neither started nor been warned of. */
export const unstarted = new WeakMap<object, CommandRequest>();

/** The commands that one step, cleanup or run has made and not started, oldest first. */
interface Waiting {
  readonly commands: Set<object>;
  leaveScope?: () => void;
}

const waitingIn = new WeakMap<Caller["scope"], Waiting>();

/** Gives one warning for each template in the script, since a loop may have made many commands. */
function warnOfForgotten(caller: Caller, commands: Set<object>): void {
  const { info } = caller.run;
  const requests = [...commands].flatMap((command) => unstarted.get(command) ?? []);
  for (const alike of Map.groupBy(requests, ({ strings }) => strings).values()) {
    const first = quotedCommand(info, (alike[0] as CommandRequest).parts);
    const text = textOf(info).commandNotAwaited(first, alike.length - 1);
    if (caller.isCleanup) warn(info, text);
    else warnIfSucceeding(caller, text);
  }
}

/**
 * Warns if the step, cleanup or run that makes this command ends without having started it. Call the
 * returned function when the command starts.
 */
export function watchForgotten(command: object, request: CommandRequest): () => void {
  unstarted.set(command, request);
  const caller = currentCaller();
  // A cleanup's commands get a list of their own, because they are warned of even after a failure.
  const known = caller.isCleanup ? undefined : waitingIn.get(caller.scope);
  const waiting: Waiting = known ?? { commands: new Set() };
  const { commands } = waiting;
  commands.add(command);
  if (commands.size === 1) {
    if (!caller.isCleanup) waitingIn.set(caller.scope, waiting);
    const action = async () => {
      waitingIn.delete(caller.scope);
      // In a scope that has closed, this is called before the script could await the command.
      await nextTurn();
      warnOfForgotten(caller, commands);
    };
    waiting.leaveScope = caller.scope.add({ action });
  }
  return () => {
    unstarted.delete(command);
    commands.delete(command);
    if (commands.size === 0) waiting.leaveScope?.();
  };
}

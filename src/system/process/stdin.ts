import { shared } from "../host/shared.js";
import type { Release } from "./hold.js";
import { holdPatches, type MethodCall } from "./patch.js";

/** Is told what other code does with `process.stdin`. */
export interface StdinWatcher {
  onEvent(event: unknown, ...args: unknown[]): void;
  onRawMode(isRaw: boolean): void;
}

const watching = shared<{ watcher?: StdinWatcher }>("stdin", {});

function onEmit({ args: [event, ...rest], below, self }: MethodCall): unknown {
  watching.watcher?.onEvent(event, ...rest);
  // Call the method directly, because `next` lets nested calls bypass this wrapper. A listener for
  // "data" emits "keypress", and the watcher has to see that event too.
  return below.call(self, event, ...rest);
}

function onSetRawMode({ args, next }: MethodCall): unknown {
  watching.watcher?.onRawMode(Boolean(args[0]));
  return next();
}

/** Watches `process.stdin`. It wraps `emit`, because adding a listener would start reading. */
export function watchStdin(watcher: StdinWatcher): Release {
  watching.watcher = watcher;
  return holdPatches("stdin", () => [
    [process.stdin, "emit", onEmit],
    [process.stdin, "setRawMode", onSetRawMode],
  ]);
}

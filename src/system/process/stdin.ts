import { shared } from "../host/shared.js";
import type { Release } from "./hold.js";
import { holdPatches, type MethodCall } from "./patch.js";

type Listener = (...args: unknown[]) => void;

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

/**
 * Reads through `process.stdin`, for a program that is reading that stream too. The program's
 * listeners are removed meanwhile, so that they never see the answer to a prompt.
 */
export function borrowStdin(onBytes: (bytes: Uint8Array) => void, onEnd: () => void): Release {
  const { stdin } = process;
  const wasFlowing = stdin.readableFlowing;
  const others = stdin.rawListeners("data") as Listener[];
  const encoding = stdin.readableEncoding ?? "utf8";
  const onData = (chunk: string | Buffer) =>
    onBytes(typeof chunk === "string" ? Buffer.from(chunk, encoding) : chunk);
  // An async iterator keeps the stream from flowing. In that case `drain` empties the stream before
  // the iterator can read it.
  const isPulled = stdin.listenerCount("readable") > 0;
  const drain = () => {
    while (stdin.read() !== null);
  };
  stdin.on("data", onData).on("end", onEnd);
  for (const listener of others) stdin.off("data", listener);
  if (isPulled) stdin.prependListener("readable", drain);
  else stdin.resume();
  return () => {
    for (const listener of others) stdin.on("data", listener);
    stdin.off("data", onData).off("end", onEnd);
    if (isPulled) stdin.off("readable", drain);
    else if (wasFlowing) stdin.resume();
    else stdin.pause();
  };
}

/** Listens to a prompt's input, which may be `process.stdin`. */
export function listenToInput(
  input: NodeJS.EventEmitter,
  event: string,
  listener: Listener,
): Release {
  input.on(event, listener);
  return () => void input.off(event, listener);
}

/** Gives a key that the kit has read to the program's own `keypress` listeners. */
export function shareKeypress(char: unknown, key: unknown): void {
  process.stdin.emit("keypress", char, key);
}

import { shared } from "../host/shared.js";
import type { Release } from "./hold.js";

const own = shared("listeners", new WeakSet<object>());

/** Listens for an event of the process. With `"first"`, it is called before the program's listeners. */
export function listen<Args extends unknown[]>(
  event: string,
  listener: (...args: Args) => unknown,
  place: "first" | "last" = "last",
): Release {
  const emitter: NodeJS.EventEmitter = process;
  const added = listener as (...args: unknown[]) => void;
  own.add(added);
  if (place === "first") emitter.prependListener(event, added);
  else emitter.on(event, added);
  return () => void emitter.off(event, added);
}

/** Whether the kit added this listener. */
export function isKitListener(listener: object): boolean {
  return own.has(listener);
}

/** How many listeners for an event the program and its libraries have added. */
export function countProgramListeners(event: string): number {
  let count = 0;
  for (const listener of (process as NodeJS.EventEmitter).listeners(event)) {
    if (!own.has(listener)) count++;
  }
  return count;
}

/** Calls `onEvent` for each event that the program listens for now, and for each that it adds. */
export function watchProgramListeners(onEvent: (event: unknown) => void): Release {
  for (const event of process.eventNames()) {
    if (countProgramListeners(event as string) > 0) onEvent(event);
  }
  return listen("newListener", (event, listener: object) => own.has(listener) || onEvent(event));
}

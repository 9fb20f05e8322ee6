import { shared } from "../host/shared.js";
import { hold, isHeld, type Release } from "./hold.js";

/** A method that is replaced or called by its name. */
export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** A call of a wrapped method. */
export interface MethodCall {
  readonly self: unknown;
  readonly args: unknown[];
  /** The method that was there before. It may be another package's wrapper, or a test's spy. */
  readonly below: Method;
  /** Passes the call on to that method, by default with the same arguments. */
  readonly next: (args?: unknown[]) => unknown;
}

/** A method to wrap, and the function to call in its place. */
export type Patch = readonly [target: object, name: string, wrapper: (call: MethodCall) => unknown];

/** One method that the kit wraps. */
interface Slot {
  readonly patch: Patch;
  /** Each wrapper that the kit has installed for this method, with the function that removes it. */
  readonly layers: WeakMap<object, () => void>;
  /** Set while a call is passed on, so that an older layer of ours does not handle it again. */
  isPassingOn: boolean;
}

const groups = shared("patches", new Map<string, Slot[]>());

/** The function that `method` calls, if `method` is a spy of `bun:test`. */
export function implementationOf(method: unknown): Method | undefined {
  return (method as { getMockImplementation?(): Method } | undefined)?.getMockImplementation?.();
}

/**
 * Installs the kit's wrapper, unless it is already the outermost. Other code may have wrapped or
 * removed an earlier wrapper of the kit.
 */
function cover(group: string, slot: Slot): void {
  const [target, name, wrapper] = slot.patch;
  const methods = target as Record<string, Method | undefined>;
  const below = methods[name];
  if (!below || slot.layers.has(implementationOf(below) ?? below)) return;
  const wasOwn = Object.hasOwn(target, name);
  const layer: Method = function (...args) {
    if (slot.isPassingOn || !isHeld(group)) return below.apply(this, args);
    const next = (changed = args) => {
      slot.isPassingOn = true;
      try {
        return below.apply(this, changed);
      } finally {
        slot.isPassingOn = false;
      }
    };
    return wrapper({ self: this, args, below, next });
  };
  // Copy the method's symbol properties. `util.promisify(setTimeout)` reads one of them.
  for (const key of Object.getOwnPropertySymbols(below))
    Reflect.set(layer, key, Reflect.get(below, key));
  slot.layers.set(layer, () => (wasOwn ? Reflect.set(target, name, below) : delete methods[name]));
  Reflect.set(target, name, layer);
}

/**
 * Removes the kit's wrapper if it is the outermost. If other code has wrapped it in turn, it stays
 * and only passes calls on.
 */
function uncover({ patch: [target, name], layers }: Slot): void {
  layers.get(Reflect.get(target, name))?.();
}

/**
 * Wraps a group of methods until the last holder releases them. `list` is called only once in a
 * process. A method belongs to one group, so the kit never wraps its own wrapper.
 */
export function holdPatches(group: string, list: () => Patch[]): Release {
  const slots = groups.get(group) ?? [];
  if (!groups.has(group)) {
    for (const patch of list()) slots.push({ patch, layers: new WeakMap(), isPassingOn: false });
    groups.set(group, slots);
  }
  for (const slot of slots) cover(group, slot);
  return hold(group, () => () => {
    for (const slot of slots) uncover(slot);
  });
}

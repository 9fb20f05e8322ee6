import type { Release } from "./hold.js";
import { holdPatches, type MethodCall, type Patch } from "./patch.js";

/** A promise that needs to know when it is given to `Promise.race` or one of its relatives. */
export interface Combinable {
  /** A plain promise with the same outcome, which the combinator is given in its place. */
  readonly plain: Promise<unknown>;
  /** Returns what the script is given in place of the combinator's result. */
  watchResult(result: Promise<unknown>): Promise<unknown>;
  /** Is told of the promise that `watchResult`, of this or another member, has returned. */
  addFollower(follower: Promise<unknown>): void;
}

/** The key under which a promise has its `Combinable`. */
export const COMBINABLE = Symbol.for("curtaincall.combinable");

function combinableOf(value: unknown): Combinable | undefined {
  return value instanceof Promise ? Reflect.get(value, COMBINABLE) : undefined;
}

/** Passes on the values of an iterable, and collects the combinable ones in `members`. */
function* withPlainPromises(values: Iterable<unknown>, members: Combinable[]): Iterable<unknown> {
  for (const value of values) {
    const member = combinableOf(value);
    if (member) members.push(member);
    yield member?.plain ?? value;
  }
}

function combine({ args: [values], next }: MethodCall): unknown {
  const members: Combinable[] = [];
  const result = next([withPlainPromises(values as Iterable<unknown>, members)]);
  const follower = members[0]?.watchResult(result as Promise<unknown>);
  if (!follower) return result;
  for (const member of members) member.addFollower(follower);
  return follower;
}

/**
 * Wraps `Promise.race` and its relatives, until the last holder releases them. A promise cannot
 * otherwise tell a race that it has lost from an `await` that still waits for it.
 */
export function holdCombinators(): Release {
  return holdPatches("combinators", () =>
    ["race", "any", "all", "allSettled"].map((name): Patch => [Promise, name, combine]),
  );
}

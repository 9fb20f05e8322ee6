import { shared } from "../host/shared.js";
import type { Run } from "./run.js";
import type { Scope } from "./scope.js";

/** Who a resource belongs to: a scope of a run. */
export interface Owner {
  readonly run: Run;
  readonly scope: Scope;
  /** Set for code that cleans up, whose commands must run although the run is over. */
  readonly isCleanup?: boolean;
}

/** `enter` is set by `curtaincall/script`, whose `$` has no context to be told its owner by. */
export const ownership = shared<{ enter?: <T>(owner: Owner, code: () => T) => T }>("ownership", {});

/** Calls an author's code. Whatever it starts, even much later, belongs to `owner`. */
export function asOwner<T>(owner: Owner, code: () => T): T {
  return ownership.enter ? ownership.enter(owner, code) : code();
}

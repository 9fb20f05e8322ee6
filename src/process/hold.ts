import { shared } from "../host/shared.js";

/** Undoes a change to the process. A second call does nothing. */
export type Release = () => void;

const changes = shared("changes", new Map<string, { holders: number; undo: () => void }>());

/**
 * Keeps a change to the process in force. The first holder makes the change by calling `make`, and
 * the last one to release it calls the function that `make` returned.
 */
export function hold(name: string, make: () => () => void): Release {
  const change = changes.get(name) ?? { holders: 0, undo: make() };
  changes.set(name, change);
  change.holders++;
  let isHeld = true;
  return () => {
    if (!isHeld) return;
    isHeld = false;
    if (--change.holders > 0) return;
    changes.delete(name);
    change.undo();
  };
}

/** Whether anything holds this change. */
export function isHeld(name: string): boolean {
  return changes.has(name);
}

/** One release for several. */
export function releaseAll(releases: readonly (Release | undefined)[]): Release {
  return () => {
    for (const release of releases) release?.();
  };
}

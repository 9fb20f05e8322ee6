import { shared } from "../host/shared.js";

/** Undoes a change to the process. A second call does nothing. */
export type Release = () => void;

interface Change {
  holders: number;
  undo(...args: unknown[]): void;
}

const changes = shared("changes", new Map<string, Change>());

/**
 * Keeps a change to the process in force. The first holder makes the change by calling `make`, and
 * the last one to release it calls the function that `make` returned.
 */
export function hold<Args extends unknown[] = []>(
  name: string,
  make: () => (...args: Args) => void,
): (...args: Args) => void {
  const change: Change = changes.get(name) ?? { holders: 0, undo: make() };
  changes.set(name, change);
  change.holders++;
  let isHeld = true;
  return (...args) => {
    if (!isHeld) return;
    isHeld = false;
    if (--change.holders > 0) return;
    changes.delete(name);
    change.undo(...args);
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

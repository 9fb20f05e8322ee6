import type { Launch } from "./launcher.js";
import type { LockedFolders } from "./locks.js";
import type { TreeIdentity } from "./members.js";

// The journal tells the guard what to release if the program dies. Each line has an id, an entry as
// JSON, and a dot, separated by tabs. A later line with the same id replaces the entry, and a line
// with no JSON removes it. The `awk` script in system/shell-guard.ts reads this format too.

/** A command that runs when its owner ends. */
export interface DeferredCommand extends Launch {
  readonly cwd: string;
  /** For a rollback: the id of an `unfinished` entry. The command runs only if that entry is open. */
  readonly onlyWhile?: number;
}

/** Something that the guard must release if the program dies. */
export type Entry =
  | { readonly folder: string }
  | LockedFolders
  | { readonly identity: TreeIdentity }
  | DeferredCommand
  /** Stands for a run that has not succeeded yet. */
  | { readonly unfinished: true }
  /** The pid of a deferred command that the program had already started. */
  | { readonly running: number };

/** Formats a line of the journal. The final dot shows that a kill did not cut the line short. */
export function journalLine(id: number, json = ""): string {
  return `${id}\t${json}\t.\n`;
}

/** The entries that a journal leaves for the guard to release, newest first. */
export function openEntries(journal: string): Entry[] {
  const byId = new Map<number, Entry>();
  for (const line of journal.split("\n")) {
    const [id, json, end] = line.split("\t");
    if (end === "." && json) byId.set(Number(id), JSON.parse(json));
    else if (end === ".") byId.delete(Number(id));
  }
  return [...byId]
    .sort(([a], [b]) => b - a)
    .map(([, entry]) => entry)
    .filter((entry) => !("onlyWhile" in entry) || byId.has(entry.onlyWhile));
}

import type { ProcessInfo } from "./processes.js";

// The guard runs both functions from their source text, so they may use nothing from outside.

/** How to recognise a child and its descendants, and nobody else. */
export interface Family {
  /** A variable that only they have. It is chosen before the child starts, so none is missed. */
  readonly mark: string;
  /** The start time of each member seen so far, by pid. */
  known: Record<number, string>;
  /** The child's pid, while it is sure that no stranger leads a session by that number. */
  leader?: number | undefined;
}

/** The pids of the family's living members, which it also records as known. */
export function findMembers(family: Family, processes: readonly ProcessInfo[]): number[] {
  const { mark, known, leader } = family;
  const isKnown = ({ pid, started }: ProcessInfo) => known[pid] === started;
  const isReused = processes.some((each) => each.pid === leader && !isKnown(each));
  const pids = new Set(leader === undefined || isReused ? [] : [leader]);
  const members = new Set<ProcessInfo>();
  for (let count = -1; count < members.size; ) {
    count = members.size;
    for (const each of processes) {
      const isKin =
        pids.has(each.parent) || pids.has(each.group) || isKnown(each) || each.has(mark);
      // A child that uses this kit has its own guard, which must live to do its work.
      if (!isKin || each.has("CURTAINCALL_GUARD") || each.pid === process.pid) continue;
      members.add(each);
      pids.add(each.pid);
    }
  }
  family.known = Object.fromEntries([...members].map(({ pid, started }) => [pid, started]));
  if (!processes.some((each) => each.group === leader)) family.leader = undefined;
  return [...members].map(({ pid }) => pid);
}

/**
 * Ends the processes that `find` lists: SIGTERM first, and SIGKILL after two seconds or when told
 * to hurry. Returns whether force was needed.
 */
export async function endProcesses(find: () => number[], hurry: () => boolean): Promise<boolean> {
  const start = performance.now();
  let asked = new Set<number>();
  let forcedAt: number | undefined;
  const send = (pids: number[], signal: NodeJS.Signals) => {
    for (const pid of pids) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just exited, or runs as another user.
      }
    }
  };
  for (let pause = 2, pids = find(); pids.length > 0; pids = find()) {
    const now = performance.now();
    if (now - start > 2000 || (hurry() && asked.size > 0)) {
      forcedAt ??= now;
      if (now - forcedAt > 500) break;
      send(pids, "SIGKILL");
    } else if (!pids.some((pid) => asked.has(pid))) {
      // While one that was asked still lives, new ones may be part of its own cleanup.
      asked = new Set(pids);
      send(pids, "SIGTERM");
      send(pids, "SIGCONT");
    }
    await Bun.sleep(pause);
    pause = Math.min(pause * 2, 40);
  }
  return forcedAt !== undefined;
}

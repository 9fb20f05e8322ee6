import type { ProcessIndex, ProcessInfo } from "./process-list.js";

/** The guard of the first release names no cleanup time. This is what its defaults allow. */
const FIRST_RELEASE_CLEANUP_MS = 6500;

/**
 * The facts that tell the processes of one tree from all others. A tree is a child with all its
 * descendants. This is plain data, so that it can be written to the guard's journal.
 */
export interface TreeIdentity {
  /**
   * A number that only this tree's processes inherit. It is chosen before the child starts, so the
   * guard can find the child even if the program dies before it learns the pid.
   */
  readonly mark: string;
  /**
   * For each member seen so far, by pid: a time by which it had started. A process with that pid
   * and a later start time is unrelated.
   */
  known: Record<number, number>;
  /**
   * The child's pid. It is cleared once an unrelated process could lead a session by that number.
   */
  leader?: number | undefined;
  /** The session that the exited child led. It counts only while a known member is still in it. */
  group?: number | undefined;
  /**
   * Makes every child of `parent` a member, except those that `except` lists by pid and start time.
   */
  adopts?: { readonly parent: number; readonly except: Record<number, number> } | undefined;
  /**
   * The `killAfter` option: the time between SIGTERM and SIGKILL. It limits nested programs too.
   */
  readonly killAfter?: number | undefined;
  /** The signal that asks the tree to end, in place of SIGTERM. */
  stopSignal?: NodeJS.Signals | undefined;
  /** Whether the descendants are left running once the child itself has exited. */
  readonly keepDaemons?: boolean | undefined;
}

/** A living process of a tree. */
export interface Member {
  /** A negative number stands for a whole process group, as it does for `kill`. */
  readonly pid: number;
  /** Set for a nested program, which uses this kit too: how long its own cleanup may take. */
  readonly cleanupMs?: number | undefined;
}

/**
 * Finds the living members of a tree, and records them in `identity.known`.
 *
 * The guard and the descendants of a nested program are left out. That program ends its descendants
 * in its own order, and its guard does so if it dies.
 *
 * Without an index, only the child and the process group that it leads can be found.
 */
export function findMembers(identity: TreeIdentity, index: ProcessIndex | undefined): Member[] {
  const { mark, known, leader, group, adopts } = identity;
  if (!index) {
    if (leader === undefined) return [];
    // At a terminal the child leads no group, so its own pid is tried too. That is safe only while
    // the pid is in `known`, from which it is removed when the child exits.
    for (const pid of leader in known ? [-leader, leader] : [-leader]) {
      try {
        process.kill(pid, 0);
        return [{ pid }];
      } catch {
        // There is no such group or process.
      }
    }
    identity.leader = undefined;
    return [];
  }

  const isKnown = ({ pid, started }: ProcessInfo) => started <= (known[pid] ?? -1);
  const related = new Map<number, ProcessInfo>();
  const add = (processes: readonly ProcessInfo[]) => {
    for (const each of processes) if (each.pid !== process.pid) related.set(each.pid, each);
  };
  const addRelatives = (pid: number | undefined) => {
    add(index.withParent(pid));
    add(index.inGroup(pid));
  };
  const withLeadersPid = index.withPid(leader);
  const isReused = withLeadersPid !== undefined && !isKnown(withLeadersPid);
  const isAdopted = ({ pid, started }: ProcessInfo) => started > (adopts?.except[pid] ?? -1);
  const withKnownPids = Object.keys(known).flatMap((pid) => index.withPid(Number(pid)) ?? []);
  add(withKnownPids.filter(isKnown));
  add(index.withMark(mark));
  add(index.withParent(adopts?.parent).filter(isAdopted));
  if (!isReused) addRelatives(leader);
  if (group && index.inGroup(group).some(isKnown)) addRelatives(group);
  // The loop also visits the entries that it adds.
  for (const pid of related.keys()) addRelatives(pid);

  // A nested program is recognised by its guard, whose command line is the same in every release:
  // /bin/sh -c <script> curtaincall-guard <path of Bun> <milliseconds that cleanup may take>
  const guards = new Set<number>();
  const cleanupMsByPid = new Map<number, number>();
  for (const { pid, parent, words } of related.values()) {
    const [shell, ...rest] = words();
    const at = shell === "/bin/sh" ? rest.indexOf("curtaincall-guard") : -1;
    if (at < 0) continue;
    guards.add(pid);
    // `ps` splits the path of Bun at any space, so the time has no fixed position.
    const time = rest.slice(at + 2).find((word) => Number(word) >= 1000);
    cleanupMsByPid.set(parent, Number(time ?? FIRST_RELEASE_CLEANUP_MS));
  }
  const belongsToNestedProgram = (each?: ProcessInfo): boolean =>
    each !== undefined &&
    (guards.has(each.pid) ||
      (cleanupMsByPid.has(each.parent) && related.has(each.parent)) ||
      belongsToNestedProgram(related.get(each.parent)));
  const members = [...related.values()].filter((each) => !belongsToNestedProgram(each));
  // Parents are signalled before their children, so that none starts a replacement.
  members.sort((a, b) => a.started - b.started || a.pid - b.pid);
  identity.known = Object.fromEntries(members.map(({ pid, started }) => [pid, started]));
  if (isReused || index.inGroup(leader).length === 0) identity.leader = undefined;
  for (const pid in adopts?.except) {
    if (!index.withPid(Number(pid))) delete adopts.except[Number(pid)];
  }
  return members.map(({ pid }) => ({ pid, cleanupMs: cleanupMsByPid.get(pid) }));
}

import type { ProcessIndex, ProcessInfo } from "./process-list.js";

/** How to recognise a child and its descendants, and nobody else. */
export interface Family {
  /** A number that only they have inherited. It is chosen before the child starts, so none is missed. */
  readonly mark: string;
  /** A time by which each member seen so far had started, by pid. */
  known: Record<number, number>;
  /** The child's pid, while it is sure that no stranger leads a session by that number. */
  leader?: number | undefined;
  /** The session that the child led. It is still theirs for as long as a known member is in it. */
  group?: number | undefined;
  /** Takes in every child of `parent`, except those that had started by these times. */
  adopts?: { readonly parent: number; readonly except: Record<number, number> } | undefined;
  /** The author's own limit between SIGTERM and SIGKILL. It holds for nested programs too. */
  readonly killAfter?: number | undefined;
  /** Whether the others are spared once the child itself has exited. */
  readonly keepDaemons?: boolean | undefined;
}

/** A living process of a family. */
export interface Member {
  /** A negative number stands for a whole process group, as it does for `kill`. */
  readonly pid: number;
  /** For a program that uses this kit: the milliseconds that its own cleanup may take. */
  readonly needs?: number | undefined;
}

/**
 * The family's living members, which it also records as known. A nested program's guard and
 * descendants are left out: it ends those itself, in its own order, or its guard does.
 * With no index, only the child and the process group that it leads can be found.
 */
export function findMembers(family: Family, index: ProcessIndex | undefined): Member[] {
  const { mark, known, leader, group, adopts } = family;
  if (!index) {
    if (leader === undefined) return [];
    // At a terminal the child leads no group. Its own pid counts only until it is seen to exit.
    for (const pid of leader in known ? [-leader, leader] : [-leader]) {
      try {
        process.kill(pid, 0);
        return [{ pid }];
      } catch {
        // There is no such group or process.
      }
    }
    family.leader = undefined;
    return [];
  }

  const isKnown = ({ pid, started }: ProcessInfo) => started <= (known[pid] ?? -1);
  const kin = new Map<number, ProcessInfo>();
  const add = (processes: readonly ProcessInfo[]) => {
    for (const each of processes) if (each.pid !== process.pid) kin.set(each.pid, each);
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
  for (const pid of kin.keys()) addRelatives(pid);

  const guards = new Set<number>();
  const needs = new Map<number, number>();
  for (const { pid, parent, words } of kin.values()) {
    const [shell, ...rest] = words();
    const at = shell === "/bin/sh" ? rest.indexOf("curtaincall-guard") : -1;
    if (at < 0) continue;
    guards.add(pid);
    // `ps` splits the path before it at any space. The first release's guard had these defaults.
    const time = rest.slice(at + 2).find((word) => Number(word) >= 1000);
    needs.set(parent, Number(time ?? 6500));
  }
  const isSpared = (each?: ProcessInfo): boolean =>
    each !== undefined &&
    (guards.has(each.pid) ||
      (needs.has(each.parent) && kin.has(each.parent)) ||
      isSpared(kin.get(each.parent)));
  const members = [...kin.values()].filter((each) => !isSpared(each));
  // Parents are signalled before their children, so that none starts a replacement.
  members.sort((a, b) => a.started - b.started || a.pid - b.pid);
  family.known = Object.fromEntries(members.map(({ pid, started }) => [pid, started]));
  if (isReused || index.inGroup(leader).length === 0) family.leader = undefined;
  for (const pid in adopts?.except) {
    if (!index.withPid(Number(pid))) delete adopts.except[Number(pid)];
  }
  return members.map(({ pid }) => ({ pid, needs: needs.get(pid) }));
}

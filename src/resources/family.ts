// The guard runs these functions from their source text, so they may use nothing from outside.

/** What is known about a running process. */
export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  /** Its session on Linux, and its process group elsewhere. */
  readonly group: number;
  /** When it started, by the system's own clock. A later process with the same pid started later. */
  readonly started: number;
  /** The marks that it has inherited, by any of the system's means. */
  readonly marks: () => readonly string[];
  /** The words of its command line. */
  readonly words: () => readonly string[];
}

/** A list of processes, indexed so that finding a family costs no more than the family's size. */
export interface ProcessIndex {
  readonly withPid: (pid: number | undefined) => ProcessInfo | undefined;
  readonly withParent: (pid: number | undefined) => readonly ProcessInfo[];
  readonly inGroup: (group: number | undefined) => readonly ProcessInfo[];
  readonly withMark: (mark: string) => readonly ProcessInfo[];
}

/** Indexes a list of processes. Where the system gave no list, there is no index. */
export function indexProcesses(
  processes: readonly ProcessInfo[] | undefined,
): ProcessIndex | undefined {
  if (!processes) return undefined;
  const indexBy = <Key>(keysOf: (each: ProcessInfo) => readonly Key[]) => {
    const lists = new Map<Key | undefined, ProcessInfo[]>();
    for (const each of processes) {
      for (const key of keysOf(each)) {
        const list = lists.get(key) ?? [];
        list.push(each);
        lists.set(key, list);
      }
    }
    return (key: Key | undefined) => lists.get(key) ?? [];
  };
  const byPid = indexBy(({ pid }) => [pid]);
  return {
    withPid: (pid) => byPid(pid)[0],
    withParent: indexBy(({ parent }) => [parent]),
    inGroup: indexBy(({ group }) => [group]),
    withMark: indexBy(({ marks }) => marks()),
  };
}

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

/** How ending went: by SIGTERM alone, by force, or not at all for a program that is cleaning up. */
export type EndResult = "ended" | "forced" | "unfinished";

/**
 * Ends families together: SIGTERM first, and SIGKILL after each one's time or when told to hurry.
 * `find` gives each one's members. A nested program is not forced while it has time left.
 */
export async function endFamilies(
  families: readonly Family[],
  find: () => Promise<Member[][]>,
  hurry: () => boolean,
): Promise<EndResult[]> {
  const send = (members: Member[], signal: NodeJS.Signals) => {
    for (const { pid } of members) {
      try {
        process.kill(pid, signal);
      } catch {
        // It has just exited, or runs as another user.
      }
    }
  };
  const start = performance.now();
  const states = families.map(({ killAfter }) => ({
    killAfter,
    forceAt: start + (killAfter ?? 2000),
    asked: new Set<number>(),
    forcedAt: undefined as number | undefined,
    result: undefined as EndResult | undefined,
  }));
  const advance = (state: (typeof states)[number], members: Member[]): EndResult | undefined => {
    const now = performance.now();
    if (members.length === 0 || now - (state.forcedAt ?? now) > 500) {
      return state.forcedAt === undefined ? "ended" : "forced";
    }
    const hasTime = ({ needs = 0 }: Member) => now - start < needs;
    const isCleaning = state.killAfter === undefined && members.some(hasTime);
    // What a nested program leaves behind gets its own time afterwards.
    if (isCleaning) state.forceAt = now + 2000;
    if (state.asked.size > 0 && (now > state.forceAt || hurry())) {
      if (isCleaning) return "unfinished";
      state.forcedAt ??= now;
      send(members, "SIGKILL");
    } else if (!members.some(({ pid }) => state.asked.has(pid))) {
      // While one that was asked still lives, new ones may be part of its own cleanup.
      state.asked = new Set(members.map(({ pid }) => pid));
      send(members, "SIGTERM");
      send(members, "SIGCONT");
    }
    return undefined;
  };
  for (let pause = 1; ; pause = Math.min(pause * 2, 40)) {
    for (const [at, members] of (await find()).entries()) {
      const state = states[at] as (typeof states)[number];
      state.result ??= advance(state, members);
    }
    if (states.every(({ result }) => result))
      return states.map(({ result }) => result as EndResult);
    await Bun.sleep(pause);
  }
}

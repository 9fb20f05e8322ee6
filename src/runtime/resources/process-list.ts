/** What is known about a running process. */
export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  /** Its session on Linux, and its process group elsewhere. */
  readonly group: number;
  /**
   * When it started, by the system's own clock. This tells apart two processes with the same pid.
   */
  readonly started: number;
  /** The marks that it has inherited, in its environment or through a resource limit. */
  readonly marks: () => readonly string[];
  /** The words of its command line. */
  readonly words: () => readonly string[];
}

/**
 * A list of processes, indexed so that finding a tree takes time in proportion to the tree's size.
 */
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

/** How to ask a system about its processes. */
export interface ProcessSource {
  /**
   * The living processes, or at least those that started at `since` or later.
   * Gives `undefined` where processes cannot be listed.
   */
  readonly listProcesses: (since?: number) => ProcessInfo[] | undefined;
  /** Asks about one process, without listing the others. */
  readonly isRunning: (pid: number) => boolean;
}

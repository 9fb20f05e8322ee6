/** What is known about a running process. */
export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  /** Its session on Linux, and its process group elsewhere. */
  readonly group: number;
  /** When it started, by the system's own clock. A later process with the same pid started later. */
  readonly started: number;
  /** Whether it has inherited this mark, by any of the system's means. */
  readonly hasMark: (mark: string) => boolean;
  /** The words of its command line. */
  readonly words: () => readonly string[];
}

/** All that differs between the systems that have signals and a shell. */
export interface System {
  /**
   * The living processes, or at least those that started at `since` or later. The guard runs this
   * from its source text, so it may use nothing from outside itself.
   */
  readonly listProcesses: (since?: number) => ProcessInfo[];
  /** A time by which this process, a living child of ours or we ourselves, had started. */
  startedBy(pid: number): number;
  /**
   * Makes the children started from now on inherit a mark that they cannot lose, or with `null` not
   * even the one that this program has. Returns the way to undo it, or nothing if it cannot be done.
   */
  markChildren(mark: string | null): (() => void) | undefined;
  /** Whether a folder is on a disk that only this machine uses, so that a free lock proves a death. */
  isLocal(folder: string): boolean;
  /** Whether this program's background threads are known to be at work on files. */
  isBusyWithFiles(): boolean;
}

import type { Signal } from "../../../core/command/context.js";
import type { Member, TreeIdentity } from "../members.js";
import type { EndResult } from "../terminate.js";

/** A guard that is running. */
export interface Guard {
  /** Where the journal is written. */
  readonly fd: number;
  /**
   * Called before a line of `size` bytes is written, so that the guard can start reading in time.
   */
  beforeWrite?(size: number): void;
  /** Stops the guard from doing anything. Merely closing the journal would look like a death. */
  dismiss(): void;
}

/** The processes at one moment. Any number of trees can look up their members in one snapshot. */
export type Snapshot = (identity: TreeIdentity) => Member[];

/** While an adoption lasts, every new child of this program joins one tree. */
export interface Adoption {
  /**
   * Leaves out a child that the kit has started itself. Needed where `markChildren` does nothing.
   */
  exempt?(pid: number): void;
  stop(): void;
}

/** What the code that ends trees needs to know about their run. */
export interface EndOptions {
  /** The signal that interrupted the run, if any. */
  readonly signal: Signal | undefined;
  /** Whether the shutdown has run out of time. */
  readonly isOverdue: () => boolean;
}

/** How a system finds and ends process trees. */
export interface TreeBackend {
  /**
   * Whether the kernel ends the trees when the program dies. The guard is then not told of them.
   */
  readonly endWithProgram: boolean;
  /**
   * How long the check for an exited child's survivors may wait, to share a snapshot with others.
   */
  readonly batchMs: number;
  /**
   * Makes the children that start from now on inherit a mark that they cannot lose. With `null`
   * they inherit no mark, not even this program's own. Returns a function that undoes this, or
   * `undefined` if the system cannot do it.
   */
  markChildren(mark: string | null): (() => void) | undefined;
  /** Makes every new child join a tree. `onChange` is called when the journal needs updating. */
  adopt(identity: TreeIdentity, onChange: () => void): Adoption;
  /** Records that the tree's child has started. */
  started(identity: TreeIdentity, pid: number): void;
  /** A cheap check that a child which has just exited has no survivors. False means "not sure". */
  hasLeftNothing?(pid: number, lifetimeMs: number): boolean;
  /**
   * Records that the tree's child has exited, so that its pid may now be reused. `isEnding` says
   * that the tree is being ended, and snapshots are already being taken. `onChange` is called when
   * the journal needs updating.
   */
  exited?(identity: TreeIdentity, pid: number, isEnding: boolean, onChange: () => void): void;
  snapshot(): Snapshot;
  /** Ends several trees at the same time. `find` gives the current members of each. */
  end(
    identities: TreeIdentity[],
    find: () => Promise<Member[][]>,
    options: EndOptions,
  ): Promise<EndResult[]>;
  /** Stops tracking a tree. Any process that is left in it keeps running. */
  forget?(identity: TreeIdentity): void;
}

/** All that differs between systems. */
export interface System {
  readonly trees: TreeBackend;
  /**
   * Starts the guard, which releases the journal's open entries once this program has died.
   * `cleanupMs` is how long the program's own cleanup may take. Throws if no guard can start.
   */
  startGuard(cleanupMs: number): Guard;
  /**
   * Whether a folder is on a local disk. Only there does an unlocked file prove that its program
   * died.
   */
  isLocal(folder: string): boolean;
  /** Whether this program's background threads are known to be at work on files. */
  isBusyWithFiles(): boolean;
}

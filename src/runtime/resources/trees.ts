import { nextTurn } from "../../async.js";
import type { Explain } from "../../messages/core.js";
import type { Owner } from "../lifecycle/owner.js";
import { type AtExit, addToJournal, type JournalHandle } from "./guard.js";
import type { Member, TreeIdentity } from "./members.js";
import { system } from "./platforms/index.js";
import type { Snapshot } from "./platforms/types.js";
import type { EndResult } from "./terminate.js";

// A tree is a child with all its descendants. Parent pids alone cannot find them, because a daemon
// outlives its parent. So each child gets a mark: a unique number that all its descendants inherit.

/** Children that have exited are checked for survivors together, since listing processes is slow. */
const BATCH_SIZE = 128;

/** How long a process may outlive its parent before it counts as a daemon. A helper exits soon. */
const HELPER_MS = 250;
const HELPER_POLL_MS = 10;

/** The trees that may still have a living process. */
const trees = new Set<Tree>();
/** The trees whose child has exited, and which have not yet been checked for survivors. */
const exited = new Set<Tree>();
let batchTimer: Timer | undefined;
/** The callers that wait for the next snapshot. */
const waiting: ((snapshot: () => Snapshot) => void)[] = [];

/**
 * A new mark, of 19 digits. A mark must be unique but need not be secret, so this avoids the cost
 * of loading `crypto`.
 */
export function newMark(): string {
  const digits = (value: number) => `${Math.floor(value) % 1e9}`.padStart(9, "0");
  return `4${digits(Math.random() * 1e9)}${digits(Bun.nanoseconds())}`;
}

/** Calls `start`. Children that it spawns inherit this mark, or no mark at all if it is `null`. */
export function withMark<T>(mark: string | null, start: () => T): T {
  const unmark = system.trees.markChildren(mark);
  try {
    return start();
  } finally {
    unmark?.();
  }
}

/**
 * Calls `read` with a snapshot that is taken in the next turn of the event loop. All callers until
 * then share that snapshot. Otherwise, ending n trees would list n processes n times.
 */
function withNextSnapshot<T>(read: (snapshot: Snapshot) => T): Promise<T> {
  if (waiting.length === 0) {
    nextTurn().then(() => {
      let snapshot: Snapshot | undefined;
      for (const each of waiting.splice(0)) each(() => (snapshot ??= system.trees.snapshot()));
    });
  }
  return new Promise((resolve) => {
    waiting.push((snapshot) => resolve(Promise.try(() => read(snapshot()))));
  });
}

/** Forgets the tree of every exited child that has left no process running. */
function checkExited(snapshot = system.trees.snapshot()): void {
  batchTimer = void clearTimeout(batchTimer);
  for (const tree of exited) if (tree.members(snapshot).length === 0) tree.forget();
  // A tree with survivors is not checked again until it is ended.
  exited.clear();
}

/** Checks the exited children for survivors now, without waiting for the batch to fill. */
export function forgetExited(): void {
  if (exited.size > 0) checkExited();
}

async function endTogether(batch: readonly Tree[]): Promise<EndResult[]> {
  const find = () => withNextSnapshot((snapshot) => batch.map((tree) => tree.members(snapshot)));
  const identities = batch.map(({ identity }) => identity);
  const run = batch[0]?.owner.run;
  const isOverdue = () => run?.tasks.isOverdue === true;
  return system.trees.end(identities, find, { signal: run?.ending.signal, isOverdue });
}

/** A process and all its descendants, which end with their owner. */
export class Tree {
  readonly owner: Owner;
  readonly identity: TreeIdentity;
  /** The child's pid, until it exits. It is a member even where processes cannot be listed. */
  private pid: number | undefined;
  private ending: Promise<EndResult | undefined> | undefined;
  private readonly entry: JournalHandle;
  private readonly madeAt = performance.now();
  private exitedAt = 0;
  private leaveScope: (() => void) | undefined;

  /** Adds the tree to the guard's journal, so call this before starting the child. */
  constructor(owner: Owner, identity: TreeIdentity, atExit?: AtExit) {
    this.owner = owner;
    this.identity = identity;
    this.entry = addToJournal(owner.run, { identity }, atExit);
    trees.add(this);
  }

  /** Whether the kit has begun to end the tree. */
  get isEnding(): boolean {
    return this.ending !== undefined;
  }

  /** Registers `action`, which must end the tree, as a cleanup of the owner. */
  addToScope(name: Explain, action: () => Promise<void>): void {
    this.leaveScope = this.owner.scope.add({ name, action });
  }

  /** Writes the tree's current identity to the guard's journal. */
  record(): void {
    this.entry.update({ identity: this.identity });
  }

  /** Records that the child has started. */
  started(pid: number): void {
    this.pid = pid;
    system.trees.started(this.identity, pid);
    this.record();
  }

  /** Records that the child has exited. The tree is kept until it is known to have no survivors. */
  exited(): void {
    const { identity, pid } = this;
    this.pid = undefined;
    this.exitedAt = performance.now();
    const isAlone = () =>
      system.trees.hasLeftNothing?.(pid as number, performance.now() - this.madeAt);
    if (!this.isEnding && (identity.keepDaemons || isAlone())) {
      this.forget();
      return;
    }
    system.trees.exited?.(identity, pid as number, this.isEnding, () => this.record());
    this.record();
    if (this.isEnding) return;
    if (exited.add(this).size >= BATCH_SIZE) checkExited();
    else batchTimer ??= setTimeout(checkExited, system.trees.batchMs).unref();
  }

  /** The tree's living processes. */
  members(snapshot = system.trees.snapshot()): Member[] {
    const members = snapshot(this.identity);
    const { pid } = this;
    return pid === undefined || members.some((each) => Math.abs(each.pid) === pid)
      ? members
      : [...members, { pid }];
  }

  /** Whether the child, which has exited, has left processes that do not exit by themselves. */
  async hasDaemons(): Promise<boolean> {
    if (exited.has(this)) await withNextSnapshot(checkExited);
    while (trees.has(this) && !this.isEnding) {
      if ((await withNextSnapshot((snapshot) => this.members(snapshot))).length === 0) break;
      if (performance.now() - this.exitedAt > HELPER_MS) return true;
      await Bun.sleep(HELPER_POLL_MS);
    }
    return false;
  }

  /** Removes the tree from its owner and from the journal. Nothing will end it afterwards. */
  forget(): void {
    trees.delete(this);
    exited.delete(this);
    system.trees.forget?.(this.identity);
    this.entry.drop();
    this.leaveScope?.();
  }

  /**
   * Ends the tree. If that takes SIGKILL, the other trees that this cleanup is about to end are
   * then ended together, so that their delays do not add up.
   */
  async end(): Promise<EndResult | undefined> {
    if (exited.has(this)) await withNextSnapshot(checkExited);
    if (!trees.has(this)) return undefined;
    const isFirst = !this.isEnding;
    this.ending ??= endTogether([this]).then(([result]) => result);
    const result = await this.ending;
    if (result === "forced" && isFirst) this.endRemainingTogether();
    return result;
  }

  private endRemainingTogether(): void {
    const { run, scope } = this.owner;
    const isNext = ({ owner, isEnding }: Tree) =>
      !isEnding &&
      owner.run === run &&
      (run.ending.phase === "cleaning" || (owner.scope === scope && scope.isClosing));
    const rest = [...trees].filter(isNext);
    if (rest.length === 0) return;
    const results = endTogether(rest);
    rest.forEach((tree, at) => {
      exited.delete(tree);
      tree.ending = results.then((all) => all[at]);
    });
  }
}

/**
 * Whether the child has exited and left no process running. This checks at once, because the
 * program is exiting and cannot wait for the next batch.
 */
export function isGone(tree: Tree): boolean {
  if (exited.has(tree)) checkExited();
  return !trees.has(tree);
}

import type { Owner } from "../lifecycle/owner.js";
import type { Explain } from "../messages/core.js";
import { type EndResult, endFamilies, type Family, findMembers, type Member } from "./family.js";
import { type AtExit, guarded } from "./guard.js";
import { system } from "./system/index.js";
import type { ProcessInfo } from "./system/types.js";

/** Children that have exited are checked for survivors together, since listing processes is slow. */
const BATCH_SIZE = 128;
const BATCH_MS = 250;

/** The trees that may still have a living process. */
const trees = new Set<Tree>();
const exited = new Set<Tree>();
let batchTimer: Timer | undefined;
let ownStart: number | undefined;

/** The living processes that are young enough to be our descendants. */
export function listProcesses(): ProcessInfo[] {
  ownStart ??= system.startedBy(process.pid);
  return system.listProcesses(ownStart);
}

/** A new mark: 62 random bits, as a decimal number of one length. */
export function newMark(): string {
  const [random] = crypto.getRandomValues(new BigUint64Array(1));
  return `${((random as bigint) >> 2n) | (1n << 62n)}`;
}

/** Calls `start`, whose children inherit this mark, or none. */
export function withMark<T>(mark: string | null, start: () => T): T {
  const unmark = system.markChildren(mark);
  try {
    return start();
  } finally {
    unmark?.();
  }
}

/** Lets go of every exited child that has left nothing running. */
function checkExited(): void {
  batchTimer = void clearTimeout(batchTimer);
  const processes = listProcesses();
  for (const tree of exited) if (tree.members(processes).length === 0) tree.forget();
  // One with survivors is looked at again only when it is ended.
  exited.clear();
}

async function endTogether(group: readonly Tree[]): Promise<EndResult[]> {
  const find = () => {
    const processes = listProcesses();
    return group.map((tree) => tree.members(processes));
  };
  const families = group.map(({ family }) => family);
  return endFamilies(families, find, () => group[0]?.owner.run.tasks.isOverdue === true);
}

/** A process and all its descendants, which end with their owner. */
export class Tree {
  readonly owner: Owner;
  readonly family: Family;
  /** The child, until it has exited. It counts even where processes cannot be listed. */
  private pid: number | undefined;
  private ending: Promise<EndResult | undefined> | undefined;
  private readonly entry: ReturnType<typeof guarded>;
  private leaveScope: (() => void) | undefined;

  /** Tells the guard, so this comes before the child starts. */
  constructor(owner: Owner, family: Family, atExit?: AtExit) {
    this.owner = owner;
    this.family = family;
    this.entry = guarded(owner.run, { family }, atExit);
    trees.add(this);
  }

  /** Whether the kit has begun to end it. */
  get isEnding(): boolean {
    return this.ending !== undefined;
  }

  /** Has the owner end it, by `action`. */
  hold(name: Explain, action: () => Promise<void>): void {
    this.leaveScope = this.owner.scope.hold({ name, action });
  }

  /** The child has started. */
  started(pid: number): void {
    this.pid = this.family.leader = pid;
    this.family.known[pid] = system.startedBy(pid);
    this.entry.update({ family: this.family });
  }

  /** The child has exited. From now on its pid may be given to a stranger. */
  exited(): void {
    const { family, pid } = this;
    this.pid = undefined;
    if (family.keepDaemons && !this.isEnding) {
      this.forget();
      return;
    }
    if (hasGroup(pid as number)) this.members(listProcesses());
    family.leader = undefined;
    delete family.known[pid as number];
    this.entry.update({ family });
    if (this.isEnding) return;
    if (exited.add(this).size >= BATCH_SIZE) checkExited();
    else batchTimer ??= setTimeout(checkExited, BATCH_MS).unref();
  }

  /** Its living processes. */
  members(processes: readonly ProcessInfo[]): Member[] {
    const members = findMembers(this.family, processes);
    const { pid } = this;
    return pid === undefined || members.some((each) => each.pid === pid)
      ? members
      : [...members, { pid }];
  }

  /** Nothing of it is left to end. */
  forget(): void {
    trees.delete(this);
    exited.delete(this);
    this.entry.drop();
    this.leaveScope?.();
  }

  /** Ends it. If that takes force, the others whose turn is coming are then asked together. */
  async end(): Promise<EndResult | undefined> {
    if (exited.has(this)) checkExited();
    if (!trees.has(this)) return undefined;
    const isFirst = !this.isEnding;
    this.ending ??= endTogether([this]).then(([result]) => result);
    const result = await this.ending;
    if (result === "forced" && isFirst) this.endFollowers();
    return result;
  }

  private endFollowers(): void {
    const { run, scope } = this.owner;
    const isNext = ({ owner, isEnding }: Tree) =>
      !isEnding &&
      owner.run === run &&
      (run.ending.phase === "cleaning" || (owner.scope === scope && scope.isClosing));
    const rest = [...trees].filter(isNext);
    const results = endTogether(rest);
    rest.forEach((tree, at) => {
      exited.delete(tree);
      tree.ending = results.then((all) => all[at]);
    });
  }
}

function hasGroup(leader: number): boolean {
  try {
    return process.kill(-leader, 0);
  } catch {
    return false;
  }
}

/** Whether an exited child has left nothing, for a process that exits before the next check. */
export function isGone(tree: Tree): boolean {
  if (exited.has(tree)) checkExited();
  return !trees.has(tree);
}

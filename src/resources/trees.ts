import { nextTurn } from "../async.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Explain } from "../messages/core.js";
import { type AtExit, type Guarded, guarded } from "./guard.js";
import type { Family, Member } from "./members.js";
import { system } from "./system/index.js";
import type { Survey } from "./system/types.js";
import type { EndResult } from "./terminate.js";

/** Children that have exited are checked for survivors together, since listing processes is slow. */
const BATCH_SIZE = 128;

/** The trees that may still have a living process. */
const trees = new Set<Tree>();
const exited = new Set<Tree>();
let batchTimer: Timer | undefined;
/** The callers that wait for the next survey. */
const waiting: ((survey: () => Survey) => void)[] = [];

/** A new mark: a number of 19 digits. It has to be unique and not secret, so `crypto` need not load. */
export function newMark(): string {
  const digits = (value: number) => `${Math.floor(value) % 1e9}`.padStart(9, "0");
  return `4${digits(Math.random() * 1e9)}${digits(Bun.nanoseconds())}`;
}

/** Calls `start`, whose children inherit this mark, or none. */
export function withMark<T>(mark: string | null, start: () => T): T {
  const unmark = system.trees.markChildren(mark);
  try {
    return start();
  } finally {
    unmark?.();
  }
}

/**
 * Calls `read` with a survey that is taken in the next turn of the event loop. All callers until
 * then share that survey. Otherwise, ending n trees would list n processes n times.
 */
function withNextSurvey<T>(read: (survey: Survey) => T): Promise<T> {
  if (waiting.length === 0) {
    nextTurn().then(() => {
      let survey: Survey | undefined;
      for (const each of waiting.splice(0)) each(() => (survey ??= system.trees.survey()));
    });
  }
  return new Promise((resolve) => {
    waiting.push((survey) => resolve(Promise.try(() => read(survey()))));
  });
}

/** Lets go of every exited child that has left nothing running. */
function checkExited(survey = system.trees.survey()): void {
  batchTimer = void clearTimeout(batchTimer);
  for (const tree of exited) if (tree.members(survey).length === 0) tree.forget();
  // One with survivors is looked at again only when it is ended.
  exited.clear();
}

/** The same at once, if any child is waiting for it. */
export function forgetExited(): void {
  if (exited.size > 0) checkExited();
}

async function endTogether(group: readonly Tree[]): Promise<EndResult[]> {
  const find = () => withNextSurvey((survey) => group.map((tree) => tree.members(survey)));
  const families = group.map(({ family }) => family);
  const run = group[0]?.owner.run;
  const hurry = () => run?.tasks.isOverdue === true;
  return system.trees.end(families, find, { signal: run?.ending.signal, hurry });
}

/** A process and all its descendants, which end with their owner. */
export class Tree {
  readonly owner: Owner;
  readonly family: Family;
  /** The child, until it has exited. It counts even where processes cannot be listed. */
  private pid: number | undefined;
  private ending: Promise<EndResult | undefined> | undefined;
  private readonly entry: Guarded;
  private readonly madeAt = performance.now();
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

  /** Tells the guard what is now known of the family. */
  record(): void {
    this.entry.update({ family: this.family });
  }

  /** The child has started. */
  started(pid: number): void {
    this.pid = pid;
    system.trees.started(this.family, pid);
    this.record();
  }

  /** The child has exited. */
  exited(): void {
    const { family, pid } = this;
    this.pid = undefined;
    const isAlone = () =>
      system.trees.hasLeftNothing?.(pid as number, performance.now() - this.madeAt);
    if (!this.isEnding && (family.keepDaemons || isAlone())) {
      this.forget();
      return;
    }
    system.trees.exited?.(family, pid as number, this.isEnding, () => this.record());
    this.record();
    if (this.isEnding) return;
    if (exited.add(this).size >= BATCH_SIZE) checkExited();
    else batchTimer ??= setTimeout(checkExited, system.trees.batchMs).unref();
  }

  /** Its living processes. */
  members(survey = system.trees.survey()): Member[] {
    const members = survey(this.family);
    const { pid } = this;
    return pid === undefined || members.some((each) => Math.abs(each.pid) === pid)
      ? members
      : [...members, { pid }];
  }

  /** Nothing of it is left to end. */
  forget(): void {
    trees.delete(this);
    exited.delete(this);
    system.trees.forget?.(this.family);
    this.entry.drop();
    this.leaveScope?.();
  }

  /** Ends it. If that takes force, the others whose turn is coming are then asked together. */
  async end(): Promise<EndResult | undefined> {
    if (exited.has(this)) await withNextSurvey(checkExited);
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
    if (rest.length === 0) return;
    const results = endTogether(rest);
    rest.forEach((tree, at) => {
      exited.delete(tree);
      tree.ending = results.then((all) => all[at]);
    });
  }
}

/** Whether an exited child has left nothing, for a process that exits before the next check. */
export function isGone(tree: Tree): boolean {
  if (exited.has(tree)) checkExited();
  return !trees.has(tree);
}

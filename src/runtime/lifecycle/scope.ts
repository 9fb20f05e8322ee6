import type { Task } from "./tasks.js";

/**
 * Starts one release. The scope waits for the returned promise before it starts the next. This
 * function must not throw.
 */
export type StartTask = (task: Task) => Promise<void> | undefined;

/** The work that a scope was opened for: one attempt of a step. */
export interface Work {
  hasFailed(): boolean;
  /** The rollbacks whose turn came while the work had not failed, last first. */
  readonly skipped: Task[];
}

/** Owns resources, and releases them in reverse order. Scopes can be nested. */
export class Scope {
  /** Whether releasing has begun. */
  isClosing = false;
  /** The scope that this one is nested in. */
  parent: Scope | undefined;
  /** Decides whether the scope's rollbacks run. Without it, the run decides. */
  work: Work | undefined;
  /** The scope that takes what is registered here after this scope has closed. */
  heir: Scope | undefined;
  /** `null` once all is released. */
  private tasks: Task[] | null = [];
  private closed: Promise<void> | undefined;
  private leaveParent: (() => void) | undefined;
  private readonly start: StartTask;

  constructor(start: StartTask) {
    this.start = start;
  }

  /**
   * Registers a task to run when this scope closes. If the scope has already closed and has no
   * `heir`, the task starts at once. Returns a function that unregisters the task.
   */
  add(task: Task): () => void {
    if (this.tasks) this.tasks.push(task);
    else if (this.heir) return this.heir.add(task);
    else this.start(task);
    return () => {
      const at = this.tasks?.lastIndexOf(task) ?? -1;
      if (at >= 0) this.tasks?.splice(at, 1);
    };
  }

  /** Makes an inner scope, which closes with this scope unless it was closed earlier. */
  nest(start = this.start): Scope {
    const inner = new Scope(start);
    inner.parent = this;
    inner.leaveParent = this.add({ action: () => inner.close() });
    return inner;
  }

  /** Releases every resource. A second call returns the same promise. */
  close(): Promise<void> {
    this.isClosing = true;
    this.closed ??= this.release();
    return this.closed;
  }

  private async release(): Promise<void> {
    for (let task = this.tasks?.pop(); task; task = this.tasks?.pop()) await this.start(task);
    this.tasks = null;
    this.leaveParent?.();
  }
}

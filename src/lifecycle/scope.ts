import type { Task } from "./tasks.js";

/** Begins one release, and says when to go on to the next. It must not throw. */
export type StartTask = (task: Task) => Promise<void> | undefined;

/** Holds resources, and releases them last first. A scope can be held by another. */
export class Scope {
  /** Whether releasing has begun. */
  isClosing = false;
  /** `null` once all is released. */
  private held: Task[] | null = [];
  private closed: Promise<void> | undefined;
  private leaveParent: (() => void) | undefined;
  private readonly start: StartTask;

  constructor(start: StartTask) {
    this.start = start;
  }

  /** Releases something with this scope, or at once if that is past. Returns the way to drop it. */
  hold(task: Task): () => void {
    if (this.held) this.held.push(task);
    else this.start(task);
    return () => {
      const at = this.held?.lastIndexOf(task) ?? -1;
      if (at >= 0) this.held?.splice(at, 1);
    };
  }

  /** A scope that closes with this one, unless it has closed before. */
  nest(start = this.start): Scope {
    const inner = new Scope(start);
    inner.leaveParent = this.hold({ action: () => inner.close() });
    return inner;
  }

  /** Releases all that it holds, once. */
  close(): Promise<void> {
    this.isClosing = true;
    this.closed ??= this.release();
    return this.closed;
  }

  private async release(): Promise<void> {
    for (let task = this.held?.pop(); task; task = this.held?.pop()) await this.start(task);
    this.held = null;
    this.leaveParent?.();
  }
}

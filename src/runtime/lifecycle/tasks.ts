import { lazy } from "../../lazy.js";
import type { Explain } from "../../messages/core.js";
import type { RunInfo } from "../../system/host/run-info.js";

/** A task that takes this long gets a notice, which says what the kit is waiting for. */
const SLOW_MS = 1000;
/**
 * How long tasks may still run after the deadline. The process is promised to be gone one second
 * after the deadline, and needs the last 100 ms to exit.
 */
const LAST_CHANCE_MS = 900;
/**
 * The longest delay that a timer accepts. A longer delay, such as `Infinity`, would fire at once.
 */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One piece of shutdown work. */
export interface Task {
  /** Names the task in the notice that it is slow or hangs. A task with no name gets no notice. */
  readonly name?: Explain;
  readonly action: () => unknown;
  /** Set on a rollback, whose notice also says that the work may not be undone. */
  readonly isRollback?: boolean;
}

/**
 * Starts shutdown tasks, and decides how long to wait for them. It keeps all the timers for that.
 */
export class TaskRunner {
  /**
   * Set once the deadline has passed. The remaining tasks then start without waiting for each
   * other.
   */
  isOverdue = false;
  /** Whether any task was asynchronous. If none was, a successful run has nothing to wait for. */
  isUsed = false;
  private readonly pending = new Map<Promise<void>, Task>();
  private readonly timers = new Set<Timer>();
  /** Settled when the running hook has had its time to unwind. */
  private readonly grace = Promise.withResolvers<void>();
  /** Settled at the deadline. */
  private overdue = Promise.withResolvers<void>();
  /** Settled `LAST_CHANCE_MS` after the deadline. */
  private expired = Promise.withResolvers<void>();
  private readonly info: RunInfo;
  private readonly onFailure: (error: unknown) => void;

  constructor(info: RunInfo, onFailure: (error: unknown) => void) {
    this.info = info;
    this.onFailure = onFailure;
  }

  /** Starts a task. If it is async, the result settles when it is done or overdue. It never throws. */
  start(task: Task): Promise<void> | undefined {
    try {
      const result = task.action() as PromiseLike<unknown> | undefined;
      return typeof result?.then === "function" ? this.track(task, result) : undefined;
    } catch (error) {
      return void this.onFailure(error);
    }
  }

  /** Settles with `work`, or when the grace period is over. */
  withinGrace(work: Promise<void>): Promise<void> {
    return Promise.race([work, this.grace.promise]);
  }

  /**
   * Waits for every task that was started. It gives up at the deadline (`"overdue"`), or
   * `LAST_CHANCE_MS` later (`"expired"`).
   */
  async settle(limit: "overdue" | "expired"): Promise<void> {
    for (let gaveUp = false; this.pending.size > 0 && !gaveUp; ) {
      const done = Promise.all(this.pending.keys()).then(() => false);
      gaveUp = await Promise.race([this[limit].promise.then(() => true), done]);
    }
  }

  /** Starts the grace period. */
  setGrace(milliseconds: number): void {
    this.after(milliseconds, this.grace.resolve);
  }

  /** Sets the deadline. If several deadlines are set, the earliest counts. */
  setDeadline(milliseconds: number): void {
    this.after(milliseconds, () => this.stopWaiting());
  }

  /** Acts as if the deadline had just passed. */
  stopWaiting(): void {
    if (this.isOverdue) return;
    this.isOverdue = true;
    this.after(LAST_CHANCE_MS, this.expired.resolve);
    this.grace.resolve();
    this.overdue.resolve();
    for (const task of this.pending.values())
      this.announce(task.isRollback ? "gaveUpOnRollback" : "gaveUpOn", task);
  }

  /** Forgets the deadline and the tasks that missed it. No timer is left to keep the process alive. */
  reset(): void {
    for (const timer of this.timers) clearTimeout(timer);
    this.pending.clear();
    if (!this.isOverdue) return;
    this.isOverdue = false;
    this.overdue = Promise.withResolvers();
    this.expired = Promise.withResolvers();
  }

  private after(milliseconds: number, then: () => void): Timer {
    const timer = setTimeout(then, Math.min(milliseconds, LONGEST_TIMER_MS));
    this.timers.add(timer);
    return timer;
  }

  private track(task: Task, result: PromiseLike<unknown>): Promise<void> {
    this.isUsed = true;
    const notice = this.after(SLOW_MS, () => this.isOverdue || this.announce("waitingFor", task));
    const done: Promise<void> = Promise.resolve(result)
      .then(() => {}, this.onFailure)
      .finally(() => {
        clearTimeout(notice);
        this.timers.delete(notice);
        this.pending.delete(done);
      });
    this.pending.set(done, task);
    return Promise.race([done, this.overdue.promise]);
  }

  private announce(message: "waitingFor" | "gaveUpOn" | "gaveUpOnRollback", { name }: Task): void {
    try {
      if (name) lazy.render().warn(this.info, (m) => m[message](name(m)));
    } catch {
      // The kit's files are gone, or a custom message throws. The cleanup matters more than the notice.
    }
  }
}

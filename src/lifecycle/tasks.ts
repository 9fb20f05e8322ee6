import { lazy } from "../lazy.js";
import type { Explain } from "../parsers/spec.js";
import type { MainOptions } from "./types.js";

/** A wait this long is announced. */
const SLOW_MS = 1000;
/** After the deadline. It leaves a tenth of the promised second for the process to exit. */
const LAST_CHANCE_MS = 900;
/** A longer delay, such as `Infinity`, would fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** One piece of shutdown work. */
export interface Task {
  /** Names it when it is slow or hangs. Without a name, it is waited for in silence. */
  readonly name?: Explain;
  readonly action: () => unknown;
}

/** Runs shutdown work, and decides how long to wait for it. */
export class Tasks {
  /** Past the deadline: what is left is started together, and should hurry. */
  isOverdue = false;
  private readonly pending = new Map<Promise<void>, Task>();
  private readonly overdue = Promise.withResolvers<void>();
  private readonly expired = Promise.withResolvers<void>();
  private readonly options: MainOptions;
  private readonly onFailure: (error: unknown) => void;
  private deadline: Timer | undefined;

  constructor(options: MainOptions, onFailure: (error: unknown) => void) {
    this.options = options;
    this.onFailure = onFailure;
  }

  /** Starts a task. The result settles when it is done or the deadline passes, and never rejects. */
  start(task: Task): Promise<void> | undefined {
    try {
      const result = task.action() as PromiseLike<unknown> | undefined;
      if (typeof result?.then !== "function") return undefined;
      const notice = setTimeout(() => this.announce("waitingFor", task), SLOW_MS);
      const done: Promise<void> = Promise.resolve(result)
        .then(() => {}, this.onFailure)
        .finally(() => {
          clearTimeout(notice);
          this.pending.delete(done);
        });
      this.pending.set(done, task);
      return Promise.race([done, this.overdue.promise]);
    } catch (error) {
      this.onFailure(error);
      return undefined;
    }
  }

  /** Waits for every task that was started. With `toTheEnd`, also for a while past the deadline. */
  async settle(toTheEnd: boolean): Promise<void> {
    const limit = (toTheEnd ? this.expired : this.overdue).promise.then(() => true);
    let gaveUp = false;
    while (this.pending.size > 0 && !gaveUp) {
      gaveUp = await Promise.race([limit, Promise.all(this.pending.keys()).then(() => false)]);
    }
  }

  /** Waits for `work`, but no longer than this. */
  async allow(work: Promise<void>, milliseconds: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER_MS));
    await Promise.race([work, promise, this.overdue.promise]);
    clearTimeout(timer);
  }

  /** Starts the clock, unless it is running. */
  setDeadline(): void {
    const timeout = Math.min(this.options.shutdown?.timeout ?? 5000, LONGEST_TIMER_MS);
    this.deadline ??= setTimeout(() => this.stopWaiting(), timeout);
  }

  /** Passes the deadline now. */
  stopWaiting(): void {
    if (this.isOverdue) return;
    this.isOverdue = true;
    for (const task of this.pending.values()) this.announce("gaveUpOn", task);
    clearTimeout(this.deadline);
    this.deadline = setTimeout(this.expired.resolve, LAST_CHANCE_MS);
    this.overdue.resolve();
  }

  /** Stops the clock, so that it does not keep the process alive. */
  close(): void {
    if (this.deadline) clearTimeout(this.deadline);
  }

  private announce(message: "waitingFor" | "gaveUpOn", { name }: Task): void {
    if (!name || (this.isOverdue && message === "waitingFor")) return;
    lazy.output().warn((m) => m[message](name(m)));
  }
}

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

/** Lets the event loop deliver the signals and stray errors that are waiting. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Decides how long to wait for shutdown work, and owns every timer that this takes. */
export class Waiter {
  /** Past the deadline: what is left is started together, and should hurry. */
  isOverdue = false;
  private readonly pending = new Map<Promise<void>, Task>();
  private readonly timers = new Set<Timer>();
  private readonly overdue = Promise.withResolvers<void>();
  private readonly expired = Promise.withResolvers<void>();
  private readonly options: MainOptions;
  private readonly onFailure: (error: unknown) => void;

  constructor(options: MainOptions, onFailure: (error: unknown) => void) {
    this.options = options;
    this.onFailure = onFailure;
  }

  /** Calls `then` later, unless the run has ended by that time. */
  after(milliseconds: number, then: () => void): Timer {
    const timer = setTimeout(then, Math.min(milliseconds, LONGEST_TIMER_MS));
    this.timers.add(timer);
    return timer;
  }

  /** Settles when the task is done or the deadline passes. It never rejects. */
  waitFor(task: Task, result: PromiseLike<unknown>): Promise<void> {
    const notice = this.after(SLOW_MS, () => this.isOverdue || this.announce("waitingFor", task));
    const done: Promise<void> = Promise.resolve(result)
      .then(() => {}, this.onFailure)
      .finally(() => {
        clearTimeout(notice);
        this.pending.delete(done);
      });
    this.pending.set(done, task);
    return Promise.race([done, this.overdue.promise]);
  }

  /** Waits for every task that was started. With `toTheEnd`, also for a while past the deadline. */
  async settle(toTheEnd: boolean): Promise<void> {
    const limit = (toTheEnd ? this.expired : this.overdue).promise.then(() => true);
    let gaveUp = false;
    while (this.pending.size > 0 && !gaveUp) {
      gaveUp = await Promise.race([limit, Promise.all(this.pending.keys()).then(() => false)]);
    }
  }

  /** Starts the clock. Of several deadlines, the first counts. */
  setDeadline(): void {
    this.after(this.options.shutdown?.timeout ?? 5000, () => this.stopWaiting());
  }

  /** Passes the deadline now. */
  stopWaiting(): void {
    if (this.isOverdue) return;
    this.isOverdue = true;
    this.after(LAST_CHANCE_MS, this.expired.resolve);
    this.overdue.resolve();
    for (const task of this.pending.values()) this.announce("gaveUpOn", task);
  }

  /** Stops the timers, so that they do not keep the process alive. */
  close(): void {
    this.timers.forEach(clearTimeout);
  }

  private announce(message: "waitingFor" | "gaveUpOn", { name }: Task): void {
    if (name) lazy.output().warn((m) => m[message](name(m)));
  }
}

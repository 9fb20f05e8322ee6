import { COMBINABLE, type Combinable } from "../system/process/combinators.js";
import { type Activity, activityOf } from "./activity.js";
import { currentCaller } from "./context.js";

// A job's failure is thrown to the script only if the script still waits for the job. So a job's
// promises keep track of who waits: each `await`, and each promise that follows from them through
// `then`, `catch`, `finally`, `Promise.race` and its relatives.

/**
 * What became of a rejection. It is `"unsure"` if it went to an `await` beside which the script
 * went on, since the function with that `await` may itself have lost a race.
 */
export type Fate = "taken" | "unsure" | "lost";

/** The best of several fates: one taker is enough. */
export function bestOf(fates: readonly Fate[]): Fate {
  return (["taken", "unsure"] as const).find((fate) => fates.includes(fate)) ?? "lost";
}

/** The job that a promise comes from. */
export interface Watcher {
  /** Is called when a promise has got a waiter, or has settled. */
  onChange(): void;
  /** Whether the job deals with this rejection if nothing takes it, so that Bun need not. */
  reports(reason: unknown): boolean;
}

/** An `await`, with the number of events that its step or run had seen when it began. */
interface Await {
  readonly activity: Activity;
  readonly events: number;
}

type Handler<Value, Result> = ((value: Value) => Result | PromiseLike<Result>) | null | undefined;

/** The name and source text of each kind of function that the engine makes to reject a promise. */
const resolverLooks = new Set<string>();

function lookOf(handler: unknown): string {
  return typeof handler === "function" ? `${handler.name}:${handler}` : "";
}

/**
 * Fills `resolverLooks` with samples from `new Promise` and from `await`. The engine calls `then` in
 * the order of the `await`s, so the sample arrives before any later `await` of the script.
 */
async function sampleResolvers(): Promise<void> {
  const sample = (resolve: (value: unknown) => void, reject: unknown) =>
    resolve(resolverLooks.add(lookOf(reject)));
  new Promise(sample);
  // biome-ignore lint/suspicious/noThenProperty: `await` gives its functions only to a thenable
  await { then: sample };
}

/** A promise that knows who waits for it. */
export class WatchedPromise<T> extends Promise<T> {
  readonly #watchers: Set<Watcher>;
  /** Whether it keeps the script alive even with nothing waiting for it. */
  readonly #keepsAlive: boolean;
  /** Whether it is, or follows from, the result of `Promise.race` or one of its relatives. */
  readonly #isCombined: boolean;
  readonly #awaits: Await[] = [];
  #followers: WatchedPromise<unknown>[] = [];
  #state: "pending" | "fulfilled" | "rejected" = "pending";
  #hadFollowers = false;
  /** What `isOvertaken` was when it settled. */
  #wasOvertaken = false;
  #isReportedByJob = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  constructor(
    source: Promise<T>,
    watchers: Iterable<Watcher>,
    { keepsAlive = false, isCombined = false } = {},
  ) {
    let resolve: (value: T) => void;
    let reject: (reason: unknown) => void;
    super((...settlers) => {
      [resolve, reject] = settlers;
    });
    if (resolverLooks.size === 0) sampleResolvers();
    this.#watchers = new Set(watchers);
    this.#keepsAlive = keepsAlive;
    this.#isCombined = isCombined;
    source.then(
      (value) => {
        resolve(value);
        this.#settle("fulfilled");
      },
      (reason) => {
        this.#isReportedByJob = [...this.#watchers].some((watcher) => watcher.reports(reason));
        if (this.#isReportedByJob) super.then(undefined, () => {});
        reject(reason);
        this.#settle("rejected");
      },
    );
  }

  /** Whether the script still waits for it, and so must not end. */
  get isWanted(): boolean {
    if (this.#state !== "pending") return false;
    if (this.#awaits.length > 0) return true;
    const followers = this.#followers;
    return followers.length > 0 ? followers.some((each) => each.isWanted) : this.#keepsAlive;
  }

  /** Whether the script has gone on with other commands beside every `await` of this promise. */
  get isOvertaken(): boolean {
    const isOvertaken = ({ activity, events }: Await) => activity.events > events;
    return !this.#isCombined && this.#awaits.length > 0 && this.#awaits.every(isOvertaken);
  }

  /** What became of its rejection. Ask a turn after it, when the handlers have been called. */
  get fate(): Fate {
    if (this.#state !== "rejected") return "lost";
    // A follower that has not rejected has a handler which took the rejection.
    const fates = this.#followers.map((each) => (each.#state === "rejected" ? each.fate : "taken"));
    if (this.#awaits.length > 0) fates.push(this.#wasOvertaken ? "unsure" : "taken");
    // With no waiter at all, Bun reports the rejection as unhandled.
    else if (!this.#isReportedByJob && !this.#hadFollowers) fates.push("taken");
    return bestOf(fates);
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<A = T, B = never>(
    onValue?: Handler<T, A>,
    onError?: Handler<unknown, B>,
  ): Promise<A | B> {
    const next = super.then(onValue, onError);
    if (!resolverLooks.has(lookOf(onError))) return this.#followedBy(next);
    const activity = activityOf(currentCaller().scope);
    this.#awaits.push({ activity, events: activity.events });
    this.#announce();
    return next;
  }

  override finally(onSettled?: (() => void) | null): Promise<T> {
    return this.#followedBy(super.then().finally(onSettled));
  }

  get [COMBINABLE](): Combinable {
    return {
      plain: super.then(),
      watchResult: (result) =>
        new WatchedPromise(result, this.#watchers, { keepsAlive: true, isCombined: true }),
      addFollower: (follower) => this.#addFollower(follower as WatchedPromise<unknown>),
    };
  }

  #followedBy<U>(next: Promise<U>): Promise<U> {
    const options = { keepsAlive: this.#keepsAlive, isCombined: this.#isCombined };
    const follower = new WatchedPromise(next, this.#watchers, options);
    this.#addFollower(follower);
    return follower;
  }

  #addFollower(follower: WatchedPromise<unknown>): void {
    if (!(#state in follower)) return;
    for (const watcher of this.#watchers) follower.#watchers.add(watcher);
    // A loop of races would otherwise keep every race that it has run.
    this.#followers = [...this.#pendingFollowers(), follower];
    this.#hadFollowers = true;
    this.#announce();
  }

  #pendingFollowers(): WatchedPromise<unknown>[] {
    return this.#followers.filter((each) => each.#state === "pending");
  }

  #settle(state: "fulfilled" | "rejected"): void {
    this.#state = state;
    this.#wasOvertaken = this.isOvertaken;
    // A race that is already decided will not hear of this outcome.
    this.#followers = this.#pendingFollowers();
    this.#announce();
  }

  #announce(): void {
    for (const watcher of this.#watchers) watcher.onChange();
  }
}

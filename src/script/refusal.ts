import { nextTurn } from "../async.js";
import type { Caller } from "./context.js";

/** For each signal that has fired, the places in the script whose work has been refused. */
const refused = new WeakMap<AbortSignal, Set<unknown>>();

/** A command, step or wait that may not start, because its caller's signal has fired. */
export class Refusal {
  /** Whether this place in the script has been refused before, as in a loop. */
  readonly isRepeated: boolean;
  private readonly caller: Caller;
  private readonly signal: AbortSignal;

  /** `place` is any value that stands for one call in the script. */
  constructor(caller: Caller, signal: AbortSignal, place: unknown) {
    const places = refused.get(signal) ?? new Set();
    this.isRepeated = places.has(place);
    this.caller = caller;
    this.signal = signal;
    refused.set(signal, places.add(place));
  }

  /**
   * Rejects with the signal's reason. A loop that catches that error and tries again would never end,
   * so a repeated refusal never settles once the caller's step or run is over.
   */
  async reject(): Promise<never> {
    // Without a turn of the event loop, such a loop would also never let the shutdown run.
    await nextTurn();
    if (this.isRepeated && this.caller.scope.isClosing) return new Promise(() => {});
    throw this.signal.reason;
  }
}

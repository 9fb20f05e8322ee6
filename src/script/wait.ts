import { describe } from "../core/render/thrown.js";
import { CliError } from "../errors.js";
import { LONGEST_TIMER_MS } from "../runtime/lifecycle/tasks.js";
import { noteRunning } from "./activity.js";
import { currentCaller, placeAt, type Site, signalOf } from "./context.js";
import { type Probe, probeOf, type WaitTarget } from "./probes.js";
import { Refusal } from "./refusal.js";
import { checkAtLeast, duration, quoted, textOf } from "./text.js";

/** Options of `waitFor`. */
export interface WaitOptions {
  /** Milliseconds before it fails. Default: 30,000. */
  readonly timeout?: number;
}

const LONGEST_PAUSE_MS = 100;
/** How long the first try may stall before another starts beside it. That time then doubles. */
const STALL_MS = 250;
const LONGEST_STALL_MS = 4000;

/** Resolves after a time, or with the first of `events`. Its timer keeps no process alive. */
async function pause(milliseconds: number, ...events: Promise<unknown>[]): Promise<boolean> {
  const late = Promise.withResolvers<void>();
  const timer = setTimeout(late.resolve, milliseconds).unref();
  const isLate = await Promise.race([
    late.promise.then(() => true),
    Promise.race(events).then(() => false),
  ]);
  clearTimeout(timer);
  return isLate;
}

/** Whether a probe's target is ready now. A try that stalls counts as not ready. */
export async function isReadyNow(probe: Probe): Promise<boolean> {
  const over = new AbortController();
  const late = Promise.withResolvers<boolean>();
  const timer = setTimeout(late.resolve, LONGEST_STALL_MS, false);
  const isReady = Promise.try(probe.isReady, over.signal).catch(() => false);
  try {
    return await Promise.race([isReady, late.promise]);
  } finally {
    clearTimeout(timer);
    over.abort();
  }
}

/**
 * Tries a probe until its target is ready. It rejects at the timeout, when the caller's step or run
 * is interrupted, or when `stop` fires. With `stop`, the caller has to keep the process alive.
 */
export async function poll(
  probe: Probe,
  { timeout = 30_000 }: WaitOptions,
  site: Site,
  stop?: AbortSignal,
): Promise<void> {
  checkAtLeast("timeout", timeout, 0);
  const caller = currentCaller();
  const { info } = caller.run;
  const own = new AbortController();
  let reason: string | null = null;
  const giveUp = () => {
    const why = reason && quoted(info, reason);
    const error = new CliError(textOf(info).waitTimedOut(probe.name, duration(timeout), why));
    own.abort(placeAt(Object.assign(error, { code: "TIMEOUT" }), site, caller.attempt?.site));
  };
  const timer = setTimeout(giveUp, Math.min(timeout, LONGEST_TIMER_MS));
  if (stop) timer.unref();
  const signal = AbortSignal.any(
    [own.signal, signalOf(caller), stop].filter((each) => each !== undefined),
  );
  const over = Promise.withResolvers<unknown>();
  signal.addEventListener("abort", over.resolve);

  let isReady = false;
  const onReady = () => {
    isReady = true;
    over.resolve(undefined);
  };
  probe.whenReady?.then(onReady);
  const tryOnce = async () => {
    try {
      if (await probe.isReady(signal)) onReady();
    } catch (error) {
      reason = describe(error);
    }
  };
  const forget = noteRunning(caller, {
    isJob: false,
    describe: () => ({ heading: textOf(info).stillWaiting(probe.name) }),
  });
  try {
    for (
      let wait = 5, stall = STALL_MS;
      !signal.aborted;
      wait = Math.min(wait * 2, LONGEST_PAUSE_MS)
    ) {
      // A try that stalls is left running, because a server may need long for its first answer.
      if (await pause(stall, tryOnce(), over.promise))
        stall = Math.min(stall * 2, LONGEST_STALL_MS);
      if (!isReady) await pause(wait, over.promise);
      if (isReady) return;
    }
    throw signal.reason;
  } finally {
    forget();
    clearTimeout(timer);
    own.abort();
  }
}

/**
 * Resolves once a port, URL or file is ready.
 *
 * @throws CliError with the code `TIMEOUT`, and the last reason why it was not.
 */
export async function waitFor(target: WaitTarget, options: WaitOptions = {}): Promise<void> {
  const caller = currentCaller();
  const probe = probeOf(caller, target);
  const signal = signalOf(caller);
  if (signal?.aborted) await new Refusal(caller, signal, probe.name).reject();
  await poll(probe, options, new Error());
}

import type { Member, TreeIdentity } from "./members.js";

/** The default time between SIGTERM and SIGKILL. */
export const KILL_AFTER_MS = 2000;
/** How long a process is waited for after SIGKILL. */
const DYING_MS = 500;

/** Sends a signal to each process that can still receive it. */
export function signalAll(processes: readonly { pid: number }[], signal: NodeJS.Signals): void {
  for (const { pid } of processes) {
    try {
      process.kill(pid, signal);
    } catch {
      // The process has just exited, or runs as another user.
    }
  }
}

/**
 * How a tree was ended: "ended" by SIGTERM alone, or "forced" by SIGKILL. It is "unfinished" if the
 * shutdown ran out of time while a nested program was still cleaning up.
 */
export type EndResult = "ended" | "forced" | "unfinished";

/**
 * Ends several trees at the same time. Each gets SIGTERM first, and SIGKILL after its `killAfter`
 * or as soon as `isOverdue` returns true. A nested program is not killed while it has cleanup time
 * left. `find` gives the current members of each tree, in the order of `identities`.
 */
export async function endTrees(
  identities: readonly TreeIdentity[],
  find: () => Promise<Member[][]>,
  isOverdue: () => boolean,
): Promise<EndResult[]> {
  const start = performance.now();
  const states = identities.map(({ killAfter, stopSignal = "SIGTERM" }) => ({
    killAfter,
    stopSignal,
    forceAt: start + (killAfter ?? KILL_AFTER_MS),
    asked: new Set<number>(),
    forcedAt: undefined as number | undefined,
    result: undefined as EndResult | undefined,
  }));
  const advance = (state: (typeof states)[number], members: Member[]): EndResult | undefined => {
    const now = performance.now();
    if (members.length === 0 || now - (state.forcedAt ?? now) > DYING_MS) {
      return state.forcedAt === undefined ? "ended" : "forced";
    }
    const hasTime = ({ cleanupMs = 0 }: Member) => now - start < cleanupMs;
    const isCleaning = state.killAfter === undefined && members.some(hasTime);
    // Processes that outlive a nested program get the full delay after it has exited.
    if (isCleaning) state.forceAt = now + KILL_AFTER_MS;
    if (state.asked.size > 0 && (now > state.forceAt || isOverdue())) {
      if (isCleaning) return "unfinished";
      state.forcedAt ??= now;
      signalAll(members, "SIGKILL");
    } else if (!members.some(({ pid }) => state.asked.has(pid))) {
      // New members get SIGTERM only after all that were signalled before have exited. Until then,
      // a new process may be part of their cleanup.
      state.asked = new Set(members.map(({ pid }) => pid));
      signalAll(members, state.stopSignal);
      signalAll(members, "SIGCONT");
    }
    return undefined;
  };
  for (let pause = 1; ; pause = Math.min(pause * 2, 40)) {
    for (const [at, members] of (await find()).entries()) {
      const state = states[at] as (typeof states)[number];
      state.result ??= advance(state, members);
    }
    if (states.every(({ result }) => result))
      return states.map(({ result }) => result as EndResult);
    await Bun.sleep(pause);
  }
}

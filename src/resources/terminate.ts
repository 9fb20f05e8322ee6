import type { Family, Member } from "./members.js";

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

/** How ending went: by SIGTERM alone, by force, or not at all for a program that is cleaning up. */
export type EndResult = "ended" | "forced" | "unfinished";

/**
 * Ends families together: SIGTERM first, and SIGKILL after each one's time or when told to hurry.
 * `find` gives each one's members. A nested program is not forced while it has time left.
 */
export async function endFamilies(
  families: readonly Family[],
  find: () => Promise<Member[][]>,
  hurry: () => boolean,
): Promise<EndResult[]> {
  const start = performance.now();
  const states = families.map(({ killAfter }) => ({
    killAfter,
    forceAt: start + (killAfter ?? 2000),
    asked: new Set<number>(),
    forcedAt: undefined as number | undefined,
    result: undefined as EndResult | undefined,
  }));
  const advance = (state: (typeof states)[number], members: Member[]): EndResult | undefined => {
    const now = performance.now();
    if (members.length === 0 || now - (state.forcedAt ?? now) > 500) {
      return state.forcedAt === undefined ? "ended" : "forced";
    }
    const hasTime = ({ needs = 0 }: Member) => now - start < needs;
    const isCleaning = state.killAfter === undefined && members.some(hasTime);
    // What a nested program leaves behind gets its own time afterwards.
    if (isCleaning) state.forceAt = now + 2000;
    if (state.asked.size > 0 && (now > state.forceAt || hurry())) {
      if (isCleaning) return "unfinished";
      state.forcedAt ??= now;
      signalAll(members, "SIGKILL");
    } else if (!members.some(({ pid }) => state.asked.has(pid))) {
      // While one that was asked still lives, new ones may be part of its own cleanup.
      state.asked = new Set(members.map(({ pid }) => pid));
      signalAll(members, "SIGTERM");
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

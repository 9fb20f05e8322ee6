import { libcOnDemand } from "../os/libc.js";

/**
 * On Linux a mark is also stored as the soft value of this resource limit, which the kernel does
 * not enforce. Unlike a variable, the limit survives `env -i`. It can also be read from a process
 * that hides its environment.
 */
const RLIMIT_LOCKS = 10;
const THIS_PROCESS = 0;

const libc = libcOnDemand({ prlimit: { args: ["i32", "i32", "ptr", "ptr"], returns: "i32" } });

/** Marks a process, or with `null` removes its mark. Returns a function that undoes this. */
function setMark(pid: number, mark: string | null): (() => void) | undefined {
  const prlimit = libc()?.prlimit;
  const before = new BigUint64Array(2);
  if (prlimit?.(pid, RLIMIT_LOCKS, null, before) !== 0) return undefined;
  const hard = before[1] as bigint;
  const marked = new BigUint64Array([mark === null ? hard : BigInt(mark), hard]);
  if (prlimit(pid, RLIMIT_LOCKS, marked, null) !== 0) return undefined;
  return () => void prlimit(pid, RLIMIT_LOCKS, before, null);
}

/**
 * Sets the mark that this process's children inherit from now on. `null` removes the mark.
 * Returns a function that restores the previous mark, or `undefined` if the limit cannot be set.
 *
 * A Worker sets nothing. All threads share the limit, so the other threads' children would get the mark too.
 */
export function setInheritedMark(mark: string | null): (() => void) | undefined {
  return Bun.isMainThread ? setMark(THIS_PROCESS, mark) : undefined;
}

/** In a Worker, marks a child that has just started. That replaces any mark of the main thread's. */
export function markWorkersChild(pid: number, mark: string): void {
  if (!Bun.isMainThread) setMark(pid, mark);
}

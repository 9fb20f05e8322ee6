import { libcOnDemand } from "../../../system/os/libc.js";

/**
 * On Linux a mark is also stored as the soft value of this resource limit, which the kernel does
 * not enforce. Unlike a variable, the limit survives `env -i`. It can also be read from a process
 * that hides its environment.
 */
const RLIMIT_LOCKS = 10;

const LIMIT_CALL = { args: ["i32", "ptr"], returns: "i32" } as const;
const limitCalls = libcOnDemand({ getrlimit: LIMIT_CALL, setrlimit: LIMIT_CALL });

/**
 * Sets the mark that this process's children inherit from now on. `null` removes the mark.
 * Returns a function that restores the previous mark, or `undefined` if the limit cannot be set.
 */
export function setInheritedMark(mark: string | null): (() => void) | undefined {
  const libc = limitCalls();
  const before = new BigUint64Array(2);
  if (libc?.getrlimit(RLIMIT_LOCKS, before) !== 0) return undefined;
  const hard = before[1] as bigint;
  const marked = new BigUint64Array([mark === null ? hard : BigInt(mark), hard]);
  if (libc.setrlimit(RLIMIT_LOCKS, marked) !== 0) return undefined;
  return () => void libc.setrlimit(RLIMIT_LOCKS, before);
}

import type { Host } from "../../../../system/host/host.js";
import type { System } from "../types.js";
import { startGuard } from "./guard.js";
import { kernel } from "./kernel.js";
import { listAll } from "./processes.js";
import { trees } from "./trees.js";

const STD_INPUT_HANDLE = -10;
const FILE_PIPE_LOCAL_INFORMATION = 24;
const PIPE_CLOSING = 4;
const TICKS_PER_MS = 10_000n;
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;

/** Windows, through job objects. */
export const windows: System = {
  trees,
  startGuard,
  isLocal: () => false,
  isBusyWithFiles: () => false,
};

/** Every process, and when it started, as `Date.now()` would have given it. */
export function startTimes(): { readonly pid: number; readonly started: number }[] {
  return listAll().map(({ pid, created }) => ({
    pid,
    started: Number(created / TICKS_PER_MS) - MS_FROM_1601_TO_1970,
  }));
}

/** Whether a standard stream is a pipe whose other end is known to be gone. */
export function isHungUp(fd: number): boolean {
  const [status, pipe] = [new BigUint64Array(2), new Uint32Array(10)];
  const handle = kernel?.GetStdHandle(STD_INPUT_HANDLE - fd) ?? 0;
  kernel?.NtQueryInformationFile(
    handle,
    status,
    pipe,
    pipe.byteLength,
    FILE_PIPE_LOCAL_INFORMATION,
  );
  return pipe[8] === PIPE_CLOSING;
}

/**
 * Merges variables whose names differ only in letter case, keeping the last. For example,
 * `{ ...process.env, PATH }` holds both `Path` and `PATH`, and Bun would keep the first.
 */
export function mergeNames(env: Host["env"]): Host["env"] {
  const byName = new Map<string, [string, string | undefined]>();
  for (const [name, value] of Object.entries(env)) {
    const upper = name.toUpperCase();
    // The kit reads `PATH` from the result, so that name is always in upper case.
    byName.set(upper, [upper === "PATH" ? upper : name, value]);
  }
  return Object.fromEntries(byName.values());
}

import { canOpen, close, nodeFs, readStart, tryOpen } from "../../host/files.js";
import type { ProcessInfo } from "../process-list.js";
import { listFromProc, statFields } from "./procfs.js";
import { setInheritedMark } from "./rlimit.js";
import { startShellGuard } from "./shell-guard.js";
import type { System } from "./types.js";
import { unixTrees } from "./unix.js";

/** ext4, xfs, btrfs, tmpfs, overlay, zfs, f2fs and bcachefs. */
const LOCAL_TYPES = [
  0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010, 0xca451a4e,
];

/** Too short for pids to come full circle: the usual 32,768 would take 650,000 forks a second. */
const NO_WRAP_MS = 50;
/** More new pids than this are left to a survey. */
const FEW_PIDS = 32;

function statusOf(pid: number | "self"): string[] {
  return statFields(readStart(`/proc/${pid}/stat`));
}

/** A descriptor that is kept back, so that a program which has used up the rest can still read /proc. */
let spare: number | undefined;

function keepSpare(): void {
  spare ??= tryOpen("/dev/null");
}

/** Closes the spare descriptor, so that /proc can be read. It is reopened after this tick. */
function listWithSpare(since?: number): ProcessInfo[] | undefined {
  if (spare !== undefined) spare = void close(spare);
  queueMicrotask(keepSpare);
  return listFromProc(since);
}

function markChildren(mark: string | null): (() => void) | undefined {
  keepSpare();
  return setInheritedMark(mark);
}

function startedBy(pid: number): number {
  return Number(statusOf(pid)[19] ?? 0);
}

/**
 * Pids are given out in order, so a child's descendants have those from its own to the latest. Each
 * is in our session, in the child's, or in one that a later process has made.
 */
function hasLeftNothing(pid: number, lifetimeMs: number): boolean {
  const mayDescend = (each: number) => {
    // The /proc of another pid namespace says nothing about this pid.
    if (!readStart("/proc/self/stat").startsWith(`${process.pid} `)) return true;
    const session = canOpen(`/proc/self/task/${each}`) ? undefined : statusOf(each)[3];
    if (session === undefined) return false; // It is a thread of ours, or has exited.
    return (Number(session) >= pid && Number(session) <= each) || session === statusOf("self")[3];
  };
  // One that has exited meanwhile may have forked first, as a daemon does, so the latest is read again.
  for (let checked = pid; lifetimeMs < NO_WRAP_MS; ) {
    const latest = Number(readStart("/proc/sys/kernel/ns_last_pid"));
    if (latest === checked) return true;
    if (!(latest > checked && latest - pid <= FEW_PIDS)) break;
    while (checked < latest) if (mayDescend(++checked)) return false;
  }
  return false;
}

/** Linux, through /proc. */
export const linux: System = {
  trees: unixTrees({
    listProcesses: listWithSpare,
    markChildren,
    startedBy,
    hasLeftNothing,
    batchMs: 250,
  }),
  startGuard: startShellGuard,
  isLocal: (folder) => LOCAL_TYPES.includes(nodeFs().statfsSync(folder).type >>> 0),
  isBusyWithFiles() {
    const threads = canOpen("/proc/self/task") ? nodeFs().readdirSync("/proc/self/task") : [];
    return threads.some((thread) => {
      const [, rest = ""] = readStart(`/proc/self/task/${thread}/stat`).split("(Bun Pool");
      return rest.includes(") R") || rest.includes(") D");
    });
  },
};

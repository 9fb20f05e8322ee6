import { canOpen, close, nodeFs, readStart, tryOpen } from "../../../system/os/files.js";
import { markWorkersChild, setInheritedMark } from "../../../system/process/limits.js";
import type { ProcessInfo } from "../process-list.js";
import { listFromProc, statFields } from "./procfs.js";
import { startShellGuard } from "./shell-guard.js";
import type { System } from "./types.js";
import { unixTrees } from "./unix.js";

/** ext4, xfs, btrfs, tmpfs, overlay, zfs, f2fs and bcachefs. */
const LOCAL_TYPES = [
  0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010, 0xca451a4e,
];

/** Pids cannot wrap around within this time: the usual 32,768 would take 650,000 forks a second. */
const NO_PID_REUSE_MS = 50;
/** If more pids than this were given out since the child's, a full snapshot is used instead. */
const FEW_PIDS = 32;

function statusOf(pid: number | "self"): string[] {
  return statFields(readStart(`/proc/${pid}/stat`));
}

/**
 * A descriptor held in reserve, so that a program which has used all others can still read /proc.
 */
let reservedFd: number | undefined;

function reserveDescriptor(): void {
  reservedFd ??= tryOpen("/dev/null");
}

function latestPid(): number {
  return Number(readStart("/proc/sys/kernel/ns_last_pid"));
}

/** The pids that the last listing found to be older than this program, and when it began. */
const lastListing = { older: new Set<string>(), latestPid: 0, at: -Infinity };

/**
 * The pids that a listing can skip. Ending one tree takes several listings in quick succession. A pid
 * that had been given out before the last of them cannot have a new process yet.
 */
function knownOlderPids(): Set<string> {
  const [latest, now] = [latestPid(), performance.now()];
  const isFresh = now - lastListing.at < NO_PID_REUSE_MS && latest >= lastListing.latestPid;
  const { older } = lastListing;
  for (const pid of older) if (!isFresh || Number(pid) > lastListing.latestPid) older.delete(pid);
  Object.assign(lastListing, { latestPid: latest, at: now });
  return older;
}

/** Closes the reserved descriptor, so that /proc can be read. It is reopened after this tick. */
function listWithReservedDescriptor(since?: number): ProcessInfo[] | undefined {
  if (reservedFd !== undefined) reservedFd = void close(reservedFd);
  queueMicrotask(reserveDescriptor);
  return listFromProc(since, knownOlderPids());
}

function markChildren(mark: string | null): (() => void) | undefined {
  reserveDescriptor();
  return setInheritedMark(mark);
}

function startedBy(pid: number): number {
  return Number(statusOf(pid)[19] ?? 0);
}

/**
 * Whether a short-lived child is sure to have no survivors, judged without listing all processes.
 *
 * Pids are given out in order, so any descendant has a pid between the child's and the latest. A
 * descendant is also in our session, in the child's, or in one that was made after the child
 * started. If no living process meets both conditions, there is no survivor.
 */
function hasLeftNothing(pid: number, lifetimeMs: number): boolean {
  const mayDescend = (each: number) => {
    // The /proc of another pid namespace says nothing about this pid.
    if (!readStart("/proc/self/stat").startsWith(`${process.pid} `)) return true;
    const session = canOpen(`/proc/self/task/${each}`) ? undefined : statusOf(each)[3];
    if (session === undefined) return false; // The pid is one of our threads, or has exited.
    return (Number(session) >= pid && Number(session) <= each) || session === statusOf("self")[3];
  };
  // A process that exited during the check may have forked first, as a daemon does. So the latest
  // pid is read again, until it stops changing.
  for (let checked = pid; lifetimeMs < NO_PID_REUSE_MS; ) {
    const latest = latestPid();
    if (latest === checked) return true;
    if (!(latest > checked && latest - pid <= FEW_PIDS)) break;
    while (checked < latest) if (mayDescend(++checked)) return false;
  }
  return false;
}

/** Whether a thread of Bun's pool is at work. If no thread has that name, every other thread counts. */
function isBusyWithFiles(): boolean {
  const ids = canOpen("/proc/self/task") ? nodeFs().readdirSync("/proc/self/task") : [];
  const others = ids.filter((id) => id !== `${process.pid}`);
  const threads = others.map((id) => readStart(`/proc/self/task/${id}/stat`));
  const pool = threads.filter((stat) => stat.includes("(Bun Pool"));
  // In a Worker, the other threads include the Worker itself, which is always running.
  const candidates = pool.length > 0 || !Bun.isMainThread ? pool : threads;
  return candidates.some((stat) => ["R", "D"].includes(statFields(stat)[0] as string));
}

/** Linux, through /proc. */
export const linux: System = {
  trees: unixTrees({
    listProcesses: listWithReservedDescriptor,
    markChildren,
    markStarted: markWorkersChild,
    startedBy,
    hasLeftNothing,
    batchMs: 250,
  }),
  startGuard: startShellGuard,
  isLocal: (folder) => LOCAL_TYPES.includes(nodeFs().statfsSync(folder).type >>> 0),
  isBusyWithFiles,
};

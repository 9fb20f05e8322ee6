import { canOpen, close, nodeFs, readStart, tryOpen } from "../../host/files.js";
import { libcOnDemand } from "../../host/libc.js";
import type { ProcessInfo } from "../family.js";
import { startShellGuard } from "./shell-guard.js";
import type { System } from "./types.js";
import { isRunning, unixTrees } from "./unix.js";

/**
 * The mark is the soft value of this limit, which Linux does not enforce. It is inherited through
 * `setsid` and `env -i`, and anyone can read it, even of a process that hides its environment.
 */
const RLIMIT_LOCKS = 10;
/** ext4, xfs, btrfs, tmpfs, overlay, zfs, f2fs and bcachefs. */
const LOCAL_TYPES = [
  0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x794c7630, 0x2fc12fc1, 0xf2f52010, 0xca451a4e,
];

/** Too short for pids to come full circle: the usual 32,768 would take 650,000 forks a second. */
const NO_WRAP_MS = 50;
/** More new pids than this are left to a survey. */
const FEW_PIDS = 32;

const LIMIT_CALL = { args: ["i32", "ptr"], returns: "i32" } as const;
const limitCalls = libcOnDemand({ getrlimit: LIMIT_CALL, setrlimit: LIMIT_CALL });

function listProcesses(since = 0): ProcessInfo[] | undefined {
  const fs = process.getBuiltinModule("node:fs");
  const read = (path: string) => {
    try {
      return fs.readFileSync(path, "utf8");
    } catch {
      return ""; // It has exited, or hides this file.
    }
  };
  // In the /proc of another pid namespace, the same numbers mean other processes. That /proc
  // shows this program with several pids, or not at all.
  const status = read("/proc/self/status");
  const ownPids = /^NSpid:\t(.*)/m.exec(status) ?? /^Pid:\t(.*)/m.exec(status);
  if (ownPids?.[1] !== `${process.pid}`) return undefined;

  const found: ProcessInfo[] = [];
  const seen = new Set<string>();
  /** Adds a process to the list, and says whether it is still there. */
  const add = (name: string) => {
    const stat = read(`/proc/${name}/stat`);
    // The fields are counted from after the program's name, which may hold anything.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ", 20);
    const [state, parent, , group] = fields;
    const started = Number(fields[19]);
    if (started < since) return true;
    // A process whose first thread has exited looks dead, although its others run.
    if (!stat || state === "X" || (state === "Z" && fields[17] === "1")) return false;
    const marks = () => {
      const limit =
        read(`/proc/${name}/limits`)
          .match(/^Max file locks +(\d+)/m)
          ?.slice(1) ?? [];
      const variables = read(`/proc/${name}/environ`).matchAll(/(?:^|\0)CURTAINCALL_CHILD_(\d+)=/g);
      return [...limit, ...Array.from(variables, (match) => match[1] as string)];
    };
    const words = () => read(`/proc/${name}/cmdline`).split("\0");
    found.push({
      pid: +name,
      parent: Number(parent),
      group: Number(group),
      started,
      marks,
      words,
    });
    return true;
  };
  // One that exited meanwhile may have forked first, as a daemon does.
  for (let isComplete = false, rounds = 0; !isComplete && rounds < 8; rounds++) {
    isComplete = true;
    for (const name of fs.readdirSync("/proc")) {
      if (Number(name) && !seen.has(name) && seen.add(name) && !add(name)) isComplete = false;
    }
  }
  return found;
}

/** The fields of a process's status that follow its name, which may hold anything. */
function statusOf(pid: number | "self"): string[] {
  const stat = readStart(`/proc/${pid}/stat`);
  return stat.slice(stat.lastIndexOf(")") + 2).split(" ", 20);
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
  return listProcesses(since);
}

function markChildren(mark: string | null): (() => void) | undefined {
  keepSpare();
  const libc = limitCalls();
  const before = new BigUint64Array(2);
  if (libc?.getrlimit(RLIMIT_LOCKS, before) !== 0) return undefined;
  const hard = before[1] as bigint;
  const marked = new BigUint64Array([mark === null ? hard : BigInt(mark), hard]);
  if (libc.setrlimit(RLIMIT_LOCKS, marked) !== 0) return undefined;
  return () => void libc.setrlimit(RLIMIT_LOCKS, before);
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
  guardTools: { listProcesses, isRunning },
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

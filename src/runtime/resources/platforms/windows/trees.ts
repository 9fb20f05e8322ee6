import type { Member, TreeIdentity } from "../../members.js";
import { type EndResult, KILL_AFTER_MS } from "../../terminate.js";
import type { EndOptions, TreeBackend } from "../types.js";
import { Job, SILENT_BREAKAWAY } from "./job.js";
import { kernel, wide } from "./kernel.js";
import { listAll, ProcessHandle } from "./processes.js";

const MARK_PREFIX = "CURTAINCALL_CHILD_";
const MUTEX_WAIT_MS = 2000;
/** How long a process that was terminated is waited for. */
const DYING_MS = 2000;

/** The kernel handles that are open for one tree. */
interface TreeHandles {
  readonly job: Job | undefined;
  /** The child, and the descendants that did not inherit the job. */
  readonly processes: Map<number, ProcessHandle>;
}

const handlesByTree = new Map<TreeIdentity, TreeHandles>();
/** The mark of the job that this program has put itself in. */
let ownMark: string | undefined;

/**
 * Finds descendants by their parent pids, and adds them to the job. Bun cannot start a child inside
 * a job, so the child may have started processes before it was added.
 */
function collectDescendants({ job, processes }: TreeHandles): void {
  for (let count = 0; count < processes.size; ) {
    count = processes.size;
    for (const { pid, parent, created } of listAll()) {
      const since = processes.get(parent)?.created;
      if (since === undefined || created < since || processes.has(pid)) continue;
      const opened = ProcessHandle.open(pid);
      if (opened?.created === created) {
        processes.set(pid, opened);
        job?.add(opened);
      } else opened?.close();
    }
    // Without a job, new descendants could keep this loop going for ever. The next snapshot looks
    // for them again.
    if (!job) return;
  }
}

function membersOf(identity: TreeIdentity): Member[] {
  const handles = handlesByTree.get(identity);
  if (!handles) return [];
  if (!handles.job) collectDescendants(handles);
  const pids = new Set(handles.job?.pids());
  for (const { pid, isRunning } of handles.processes.values()) if (isRunning) pids.add(pid);
  pids.delete(process.pid);
  return [...pids].map((pid) => ({ pid }));
}

function terminate(identity: TreeIdentity, members: readonly Member[]): void {
  const handles = handlesByTree.get(identity);
  handles?.job?.terminate();
  for (const opened of handles?.processes.values() ?? []) opened.terminate();
  try {
    if (!handles) for (const { pid } of members) process.kill(pid);
  } catch {
    // The process has just exited.
  }
}

/**
 * Ends trees. Windows has nothing like SIGTERM, so they are normally terminated at once. But the
 * console sends Ctrl-C and its closing to all of its processes. After those two events, a child
 * gets its `killAfter` time to exit by itself.
 */
async function end(
  identities: TreeIdentity[],
  find: () => Promise<Member[][]>,
  { signal, isOverdue }: EndOptions,
): Promise<EndResult[]> {
  const wereAsked = signal === "SIGINT" || signal === "SIGHUP";
  const start = performance.now();
  const forcedAt = new Map<TreeIdentity, number>();
  const isOver = (identity: TreeIdentity, members: Member[]) => {
    const now = performance.now();
    if (members.length === 0 || now - (forcedAt.get(identity) ?? now) > DYING_MS) return true;
    if (wereAsked && now - start < (identity.killAfter ?? KILL_AFTER_MS) && !isOverdue())
      return false;
    if (!forcedAt.has(identity)) forcedAt.set(identity, now);
    terminate(identity, members);
    return false;
  };
  for (let pause = 1; ; pause = Math.min(pause * 2, 40)) {
    const over = (await find()).map((members, at) =>
      isOver(identities[at] as TreeIdentity, members),
    );
    if (!over.includes(false)) break;
    await Bun.sleep(pause);
  }
  return identities.map((identity) => (wereAsked && forcedAt.has(identity) ? "forced" : "ended"));
}

/**
 * With `null`, keeps new children out of the jobs that this program is in. A real mark needs
 * nothing here, because a child is put in its own job once it has started.
 */
function markChildren(mark: string | null): (() => void) | undefined {
  const names = mark === null ? Object.keys(process.env) : [];
  const above = names.filter((name) => name.startsWith(MARK_PREFIX));
  const marks = new Set([...above.map((name) => name.slice(MARK_PREFIX.length)), ownMark]);
  const jobs = [...marks].flatMap((each) => (each && Job.open(each)) || []);
  if (!kernel || jobs.length === 0) return undefined;
  // Other programs in those jobs change the same flag. The mutex keeps one from clearing it while
  // another still needs it.
  const mutex = kernel.CreateMutexW(null, 0, wide("Local\\curtaincall-breakaway"));
  kernel.WaitForSingleObject(mutex, MUTEX_WAIT_MS);
  for (const job of jobs) job.setFlags(job.flags() | SILENT_BREAKAWAY);
  return () => {
    for (const job of jobs) {
      job.setFlags(job.flags() & ~SILENT_BREAKAWAY);
      job.close();
    }
    kernel?.ReleaseMutex(mutex);
    kernel?.CloseHandle(mutex);
  };
}

/**
 * Makes Bun create its own job before we create ours. Bun does so when it starts its first child,
 * and puts this program and every later child in that job. If Bun's job were nested inside ours, a
 * child that we keep out of our job would still join it through Bun's.
 */
function joinBunsJob(): void {
  try {
    const cmd = `${process.env.SystemRoot}\\System32\\cmd.exe`;
    Bun.spawnSync([cmd, "/d", "/c", "exit"], { stdio: ["ignore", "ignore", "ignore"] });
  } catch {
    // The daemons of `keepDaemons` are then ended with the rest.
  }
}

/** Trees that are job objects. */
export const trees: TreeBackend = {
  endWithProgram: true,
  batchMs: 250,
  markChildren,
  adopt(identity) {
    joinBunsJob();
    const job = Job.create(identity.mark);
    const self = ProcessHandle.open(process.pid);
    if (self) job?.add(self);
    self?.close();
    handlesByTree.set(identity, { job, processes: new Map() });
    ownMark = identity.mark;
    const stop = () => {
      // A process cannot leave a job, so the job's flags are changed to make it harmless.
      job?.setFlags(SILENT_BREAKAWAY);
      job?.close();
      handlesByTree.delete(identity);
      ownMark = undefined;
    };
    return { stop };
  },
  started(identity, pid) {
    const child = ProcessHandle.open(pid);
    if (!child) return;
    // With `keepDaemons` there is no job. It would be nested inside Bun's job, which would then end
    // the daemons when this program exits.
    const job = identity.keepDaemons ? undefined : Job.create(identity.mark);
    const handles = { job, processes: new Map([[pid, child]]) };
    handlesByTree.set(identity, handles);
    job?.add(child);
    if (job) collectDescendants(handles);
  },
  snapshot: () => membersOf,
  end,
  forget(identity) {
    // The job of an active adoption stays open, so that late children still end with the program.
    if (identity.mark === ownMark) return;
    const handles = handlesByTree.get(identity);
    handlesByTree.delete(identity);
    handles?.job?.close();
    for (const opened of handles?.processes.values() ?? []) opened.close();
  },
};

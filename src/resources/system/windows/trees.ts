import type { Family, Member } from "../../members.js";
import type { EndResult } from "../../terminate.js";
import type { EndOptions, Trees } from "../types.js";
import { Job, SILENT_BREAKAWAY } from "./job.js";
import { kernel, wide } from "./kernel.js";
import { HeldProcess, listAll } from "./processes.js";

const MARK_PREFIX = "CURTAINCALL_CHILD_";
const MUTEX_WAIT_MS = 2000;
/** How long a process that was terminated is waited for. */
const DYING_MS = 2000;

/** What is held of one family. */
interface Hold {
  readonly job: Job | undefined;
  /** The child, and the descendants that did not inherit the job. */
  readonly processes: Map<number, HeldProcess>;
}

const holds = new Map<Family, Hold>();
/** The mark of the job that this program has put itself in. */
let ownMark: string | undefined;

/** Finds descendants by their parents. Bun cannot start a child inside a job, so some may be early. */
function catchUp({ job, processes }: Hold): void {
  for (let count = 0; count < processes.size; ) {
    count = processes.size;
    for (const { pid, parent, created } of listAll()) {
      const since = processes.get(parent)?.created;
      if (since === undefined || created < since || processes.has(pid)) continue;
      const held = HeldProcess.open(pid);
      if (held?.created === created) {
        processes.set(pid, held);
        job?.add(held);
      } else held?.close();
    }
    // Without a job they could go on multiplying. They are looked for again at the next survey.
    if (!job) return;
  }
}

function membersOf(family: Family): Member[] {
  const hold = holds.get(family);
  if (!hold) return [];
  if (!hold.job) catchUp(hold);
  const pids = new Set(hold.job?.pids());
  for (const { pid, isRunning } of hold.processes.values()) if (isRunning) pids.add(pid);
  pids.delete(process.pid);
  return [...pids].map((pid) => ({ pid }));
}

function terminate(family: Family, members: readonly Member[]): void {
  const hold = holds.get(family);
  hold?.job?.terminate();
  for (const held of hold?.processes.values() ?? []) held.terminate();
  try {
    if (!hold) for (const { pid } of members) process.kill(pid);
  } catch {
    // It has just exited.
  }
}

/**
 * Windows has no way to ask a process to end. But the console tells all of its processes of Ctrl-C
 * and of its closing, so after those a child has its time.
 */
async function end(
  families: Family[],
  find: () => Promise<Member[][]>,
  { signal, hurry }: EndOptions,
): Promise<EndResult[]> {
  const wereAsked = signal === "SIGINT" || signal === "SIGHUP";
  const start = performance.now();
  const forcedAt = new Map<Family, number>();
  const isOver = (family: Family, members: Member[]) => {
    const now = performance.now();
    if (members.length === 0 || now - (forcedAt.get(family) ?? now) > DYING_MS) return true;
    if (wereAsked && now - start < (family.killAfter ?? 2000) && !hurry()) return false;
    if (!forcedAt.has(family)) forcedAt.set(family, now);
    terminate(family, members);
    return false;
  };
  for (let pause = 1; ; pause = Math.min(pause * 2, 40)) {
    const over = (await find()).map((members, at) => isOver(families[at] as Family, members));
    if (!over.includes(false)) break;
    await Bun.sleep(pause);
  }
  return families.map((family) => (wereAsked && forcedAt.has(family) ? "forced" : "ended"));
}

/** A child gets its own job once it has started. This only keeps it out of the jobs around us. */
function markChildren(mark: string | null): (() => void) | undefined {
  const names = mark === null ? Object.keys(process.env) : [];
  const above = names.filter((name) => name.startsWith(MARK_PREFIX));
  const marks = new Set([...above.map((name) => name.slice(MARK_PREFIX.length)), ownMark]);
  const jobs = [...marks].flatMap((each) => (each && Job.open(each)) || []);
  if (!kernel || jobs.length === 0) return undefined;
  // Other programs in those jobs do the same, and would put back each other's flags.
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
 * At its first child, Bun puts this program and from then on every child in a job of its own. If
 * that lay inside ours, a child that we kept out of ours would come back in through it.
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
export const trees: Trees = {
  endWithProgram: true,
  batchMs: 250,
  markChildren,
  adopt(family) {
    joinBunsJob();
    const job = Job.create(family.mark);
    const self = HeldProcess.open(process.pid);
    if (self) job?.add(self);
    self?.close();
    holds.set(family, { job, processes: new Map() });
    ownMark = family.mark;
    const stop = () => {
      // A process cannot leave a job, so from now on this one has no effect.
      job?.setFlags(SILENT_BREAKAWAY);
      job?.close();
      holds.delete(family);
      ownMark = undefined;
    };
    return { stop };
  },
  started(family, pid) {
    const child = HeldProcess.open(pid);
    if (!child) return;
    // Ours would lie inside the job that Bun keeps its children in, and no daemon could outlive that.
    const job = family.keepDaemons ? undefined : Job.create(family.mark);
    const hold = { job, processes: new Map([[pid, child]]) };
    holds.set(family, hold);
    job?.add(child);
    if (job) catchUp(hold);
  },
  survey: () => membersOf,
  end,
  forget(family) {
    // The job of an adoption that has not stopped stays open, to end latecomers with the program.
    if (family.mark === ownMark) return;
    const hold = holds.get(family);
    holds.delete(family);
    hold?.job?.close();
    for (const held of hold?.processes.values() ?? []) held.close();
  },
};

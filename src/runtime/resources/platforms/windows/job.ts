import { type Handle, kernel, wide } from "./kernel.js";
import { ENDED_STATUS, ProcessHandle } from "./processes.js";

/**
 * A job flag: its processes end when its last handle closes, which happens however the program
 * dies.
 */
const KILL_ON_CLOSE = 0x2000;
/** A job flag: new children of the job's processes do not join the job. */
export const SILENT_BREAKAWAY = 0x1000;

const QUERY_AND_SET = 0x4 | 0x2;
const PROCESS_ID_LIST = 3;
const EXTENDED_LIMITS = 9;
/** In 32-bit words: the size of JOBOBJECT_EXTENDED_LIMIT_INFORMATION, and the place of its flags. */
const [LIMITS_SIZE, FLAGS_AT] = [36, 4];
/**
 * A longer list of pids is cut short. That is harmless, since a job is polled until it is empty.
 */
const MOST_LISTED = 1024;

const nameOf = (mark: string) => wide(`Local\\curtaincall-${mark}`);

/** A job object: a set of processes that every new child of theirs joins. It is named by a mark. */
export class Job {
  private readonly handle: Handle;

  private constructor(handle: Handle) {
    this.handle = handle;
  }

  /**
   * A new job, whose processes end with this program. It does not allow `CREATE_BREAKAWAY_FROM_JOB`:
   * Git Bash asks for that whenever it is allowed, so all of its children would escape.
   */
  static create(mark: string): Job | undefined {
    const handle = Number(kernel?.CreateJobObjectW(null, nameOf(mark)));
    const job = handle ? new Job(handle) : undefined;
    job?.setFlags(KILL_ON_CLOSE);
    return job;
  }

  /** Opens the job with this mark, which this program or an outer one has created. */
  static open(mark: string): Job | undefined {
    const handle = Number(kernel?.OpenJobObjectW(QUERY_AND_SET, 0, nameOf(mark)));
    return handle ? new Job(handle) : undefined;
  }

  flags(): number {
    const limits = new Uint32Array(LIMITS_SIZE);
    kernel?.QueryInformationJobObject(
      this.handle,
      EXTENDED_LIMITS,
      limits,
      limits.byteLength,
      null,
    );
    return limits[FLAGS_AT] as number;
  }

  setFlags(flags: number): void {
    const limits = new Uint32Array(LIMITS_SIZE);
    limits[FLAGS_AT] = flags;
    kernel?.SetInformationJobObject(this.handle, EXTENDED_LIMITS, limits, limits.byteLength);
  }

  add({ handle }: ProcessHandle): void {
    kernel?.AssignProcessToJobObject(this.handle, handle);
  }

  /** The job's living processes. */
  pids(): number[] {
    // The structure has two 32-bit counts, and then a 64-bit number for each pid.
    const list = new Uint32Array(2 + 2 * MOST_LISTED);
    kernel?.QueryInformationJobObject(this.handle, PROCESS_ID_LIST, list, list.byteLength, null);
    return Array.from({ length: list[1] as number }, (_, at) => list[2 + 2 * at] as number);
  }

  /**
   * Ends all of the job's processes. If this program is in the job, the others are ended one by
   * one.
   */
  terminate(): void {
    const pids = this.pids();
    if (!pids.includes(process.pid))
      return void kernel?.TerminateJobObject(this.handle, ENDED_STATUS);
    for (const pid of pids) {
      const member = pid === process.pid ? undefined : ProcessHandle.open(pid);
      const isMember = new Int32Array(1);
      if (member) kernel?.IsProcessInJob(member.handle, this.handle, isMember);
      if (isMember[0]) member?.terminate();
      member?.close();
    }
  }

  close(): void {
    kernel?.CloseHandle(this.handle);
  }
}

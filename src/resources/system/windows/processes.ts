import { type Handle, kernel } from "./kernel.js";

/** To end it, put it in a job, read its times and wait for it. */
const PROCESS_ACCESS = 0x1 | 0x100 | 0x400 | 0x100000;
const INFINITE = -1;
const WAIT_TIMEOUT = 0x102;
const SYSTEM_PROCESS_INFORMATION = 5;
const STATUS_INFO_LENGTH_MISMATCH = 0xc0000004;

/** The status of a process that the kit ends: what a shell reports after SIGTERM. */
export const ENDED_STATUS = 143;

/** A process that is held open, so that its pid cannot be given to a stranger. */
export class HeldProcess {
  readonly pid: number;
  readonly handle: Handle;
  /** When it was created, in the kernel's ticks. */
  readonly created: bigint;

  private constructor(pid: number, handle: Handle) {
    const [created, unused] = [new BigUint64Array(1), new BigUint64Array(1)];
    kernel?.GetProcessTimes(handle, created, unused, unused, unused);
    this.pid = pid;
    this.handle = handle;
    this.created = created[0] as bigint;
  }

  /** Nothing if it is gone, or is not ours to end. */
  static open(pid: number): HeldProcess | undefined {
    const handle = Number(kernel?.OpenProcess(PROCESS_ACCESS, 0, pid));
    return handle ? new HeldProcess(pid, handle) : undefined;
  }

  get isRunning(): boolean {
    return kernel?.WaitForSingleObject(this.handle, 0) === WAIT_TIMEOUT;
  }

  /** Blocks until the process has exited. */
  waitForExit(): void {
    kernel?.WaitForSingleObject(this.handle, INFINITE);
  }

  terminate(): void {
    kernel?.TerminateProcess(this.handle, ENDED_STATUS);
  }

  close(): void {
    kernel?.CloseHandle(this.handle);
  }
}

/** A process in a snapshot. Its parent may have exited, and that pid may be a stranger's by now. */
export interface Listed {
  readonly pid: number;
  readonly parent: number;
  readonly created: bigint;
}

let snapshot = Buffer.alloc(0);

/** Every process, oldest first. */
export function listAll(): Listed[] {
  const needed = new Uint32Array([1 << 18]);
  let status: number | undefined = STATUS_INFO_LENGTH_MISMATCH;
  while (status === STATUS_INFO_LENGTH_MISMATCH) {
    const size = needed[0] as number;
    if (snapshot.length < size) snapshot = Buffer.alloc(size * 2);
    const { length } = snapshot;
    status = kernel?.NtQuerySystemInformation(SYSTEM_PROCESS_INFORMATION, snapshot, length, needed);
    needed[0] = Math.max(needed[0] as number, length + 1);
  }
  const all: Listed[] = [];
  for (let at = 0, step = status === 0 ? 1 : 0; step > 0; at += step) {
    all.push({
      created: snapshot.readBigUInt64LE(at + 32),
      pid: snapshot.readUInt32LE(at + 80),
      parent: snapshot.readUInt32LE(at + 88),
    });
    step = snapshot.readUInt32LE(at);
  }
  return all.sort((a, b) => Number(a.created - b.created));
}

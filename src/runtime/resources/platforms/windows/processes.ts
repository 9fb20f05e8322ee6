import { type Handle, kernel } from "./kernel.js";

/** The access rights to end a process, put it in a job, read its times and wait for it. */
const PROCESS_ACCESS = 0x1 | 0x100 | 0x400 | 0x100000;
const INFINITE = -1;
const WAIT_TIMEOUT = 0x102;
const SYSTEM_PROCESS_INFORMATION = 5;
const STATUS_INFO_LENGTH_MISMATCH = 0xc0000004;

/** The status of a process that the kit ends: what a shell reports after SIGTERM. */
export const ENDED_STATUS = 143;

/** An open handle to a process. Windows does not reuse the pid until the handle is closed. */
export class ProcessHandle {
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

  /** Gives `undefined` if the process is gone, or if we have no right to end it. */
  static open(pid: number): ProcessHandle | undefined {
    const handle = Number(kernel?.OpenProcess(PROCESS_ACCESS, 0, pid));
    return handle ? new ProcessHandle(pid, handle) : undefined;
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

/** A process in the system's list. Its parent may have exited, and that pid may be in use again. */
export interface ListedProcess {
  readonly pid: number;
  readonly parent: number;
  readonly created: bigint;
}

let buffer = Buffer.alloc(0);

/** Every process, oldest first. */
export function listAll(): ListedProcess[] {
  const needed = new Uint32Array([1 << 18]);
  let status: number | undefined = STATUS_INFO_LENGTH_MISMATCH;
  while (status === STATUS_INFO_LENGTH_MISMATCH) {
    const size = needed[0] as number;
    if (buffer.length < size) buffer = Buffer.alloc(size * 2);
    const { length } = buffer;
    status = kernel?.NtQuerySystemInformation(SYSTEM_PROCESS_INFORMATION, buffer, length, needed);
    needed[0] = Math.max(needed[0] as number, length + 1);
  }
  const all: ListedProcess[] = [];
  for (let at = 0, step = status === 0 ? 1 : 0; step > 0; at += step) {
    all.push({
      created: buffer.readBigUInt64LE(at + 32),
      pid: buffer.readUInt32LE(at + 80),
      parent: buffer.readUInt32LE(at + 88),
    });
    step = buffer.readUInt32LE(at);
  }
  return all.sort((a, b) => Number(a.created - b.created));
}

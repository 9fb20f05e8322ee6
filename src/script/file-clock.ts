import { nodeFs } from "../system/os/files.js";
import { cString, openLibc } from "../system/os/libc.js";

// Files are dated by a coarse clock, so a file from just before a job and one that the job writes at
// once could have the same date. That clock must therefore move on before the job starts.

/** How far the clock that dates files can be behind the real one. On macOS it is the real one. */
export const CLOCK_TICK_MS = process.platform === "darwin" ? 0 : 10;

const MFD_CLOEXEC = 1;

/** A nameless file in memory, whose date shows the clock. It is `null` where there is none. */
let clockFile: number | null | undefined;

function openClockFile(): number | null {
  if (process.platform !== "linux") return null;
  const libc = openLibc({ memfd_create: { args: ["ptr", "u32"], returns: "i32" } });
  const fd = libc?.memfd_create(cString("curtaincall-clock"), MFD_CLOEXEC) ?? -1;
  return fd < 0 ? null : fd;
}

function touch(fd: number): number {
  nodeFs().futimesSync(fd, 0, 0);
  return nodeFs().fstatSync(fd).ctimeMs;
}

/**
 * Returns a time that is later than the date of every existing file, and no later than that of any
 * file which changes from now on.
 */
export function nextFileDate(): number {
  if (clockFile === undefined) clockFile = openClockFile();
  if (clockFile === null) {
    const time = Date.now() + 1;
    Bun.sleepSync(CLOCK_TICK_MS + 2);
    return time;
  }
  // Linux 6.13 and later move the clock at once when a file changes just after its date was read.
  const before = touch(clockFile);
  for (let waited = 0; ; waited++) {
    const date = touch(clockFile);
    if (date !== before || waited > CLOCK_TICK_MS) return date;
    Bun.sleepSync(1);
  }
}

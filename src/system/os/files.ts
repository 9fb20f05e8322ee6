import { cString, libcOnDemand } from "./libc.js";

// Loading `node:fs` slows a script of one command by more than a tenth. So the file operations that
// every child needs call the C library first, and fall back to `node:fs`. Other code uses `nodeFs`.

const TRANSFER = { args: ["i32", "ptr", "u64"], returns: "i32" } as const;
const libc = libcOnDemand({
  open: { args: ["ptr", "i32"], returns: "i32" },
  access: { args: ["ptr", "i32"], returns: "i32" },
  close: { args: ["i32"], returns: "i32" },
  pipe: { args: ["ptr"], returns: "i32" },
  ioctl: { args: ["i32", "u64"], returns: "i32" },
  read: TRANSFER,
  write: TRANSFER,
});
const IS_MACOS = process.platform === "darwin";
const READ_ONLY = 0;
const O_CLOEXEC = IS_MACOS ? 0x1000000 : 0x80000;
/** The `ioctl` that sets close-on-exec. `fcntl` would need a variadic argument, and macOS has no `pipe2`. */
const FIOCLEX = IS_MACOS ? 0x20006601 : 0x5451;
const EXISTS = 0;

/** `node:fs`, which is loaded by the first call. */
export function nodeFs(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

/**
 * Writes some of the bytes, and returns how many. If the C call fails, the write is tried again
 * with `node:fs`, which throws a proper error.
 */
export function writeSome(fd: number, bytes: Uint8Array): number {
  const count = libc()?.write(fd, bytes, bytes.length) ?? -1;
  return count < 0 ? nodeFs().writeSync(fd, bytes) : count;
}

/** Reads some bytes, and returns how many. It falls back to `node:fs` as `writeSome` does. */
function readSome(fd: number, bytes: Uint8Array): number {
  const count = libc()?.read(fd, bytes, bytes.length) ?? -1;
  return count < 0 ? nodeFs().readSync(fd, bytes) : count;
}

/** Closes a descriptor. */
export function close(fd: number): void {
  if (libc()?.close(fd) === undefined) nodeFs().closeSync(fd);
}

/** Whether `openPipe` can be called. */
export function hasPipes(): boolean {
  return libc() !== undefined;
}

/**
 * Makes a pipe whose ends close on exec. A child that inherited the writing end by accident would
 * keep the reader from ever seeing the end of its input.
 */
export function openPipe(): { readonly reader: number; readonly writer: number } {
  const ends = new Int32Array(2);
  if (libc()?.pipe(ends) !== 0)
    throw Object.assign(new Error("too many open files to make a pipe"), { code: "EMFILE" });
  for (const end of ends) libc()?.ioctl(end, FIOCLEX);
  return { reader: ends[0] as number, writer: ends[1] as number };
}

/** Whether there is a folder at a path. */
export function isFolder(path: string): boolean {
  if (libc()?.access(cString(`${path}/`), EXISTS) === 0) return true;
  return nodeFs().existsSync(path) && nodeFs().statSync(path).isDirectory();
}

/** Opens a file for reading, or gives `undefined`. */
export function tryOpen(path: string): number | undefined {
  try {
    const fd = libc()?.open(cString(path), READ_ONLY | O_CLOEXEC) ?? nodeFs().openSync(path, "r");
    return fd < 0 ? undefined : fd;
  } catch {
    return undefined;
  }
}

/** Whether a file can be opened for reading. */
export function canOpen(path: string): boolean {
  const fd = tryOpen(path);
  if (fd !== undefined) close(fd);
  return fd !== undefined;
}

/** The first kibibyte of a file in /proc, or nothing if it cannot be read. */
export function readStart(path: string): string {
  const fd = tryOpen(path);
  if (fd === undefined) return "";
  try {
    const bytes = new Uint8Array(1024);
    return new TextDecoder().decode(bytes.subarray(0, readSome(fd, bytes)));
  } catch {
    return "";
  } finally {
    close(fd);
  }
}

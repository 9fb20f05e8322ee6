import { libcOnDemand } from "./libc.js";

// `node:fs` takes longer to load than a small command takes to run. So the file operations that
// every child needs call the C library first, and fall back to `node:fs`.

const TRANSFER = { args: ["i32", "ptr", "u64"], returns: "i32" } as const;
const libc = libcOnDemand({
  open: { args: ["cstring", "i32"], returns: "i32" },
  access: { args: ["cstring", "i32"], returns: "i32" },
  close: { args: ["i32"], returns: "i32" },
  pipe: { args: ["ptr"], returns: "i32" },
  read: TRANSFER,
  write: TRANSFER,
});
const READ_ONLY = 0;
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
export function readSome(fd: number, bytes: Uint8Array): number {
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
 * Makes a pipe. It needs no close-on-exec flag, because Bun passes a child only the descriptors
 * that were given to `spawn`.
 */
export function openPipe(): { readonly reader: number; readonly writer: number } {
  const ends = new Int32Array(2);
  if (libc()?.pipe(ends) !== 0)
    throw Object.assign(new Error("too many open files to make a pipe"), { code: "EMFILE" });
  return { reader: ends[0] as number, writer: ends[1] as number };
}

/** Whether there is a folder at a path. */
export function isFolder(path: string): boolean {
  if (libc()?.access(`${path}/`, EXISTS) === 0) return true;
  return nodeFs().existsSync(path) && nodeFs().statSync(path).isDirectory();
}

/** Opens a file for reading, or gives `undefined`. */
export function tryOpen(path: string): number | undefined {
  try {
    const fd = libc()?.open(path, READ_ONLY) ?? nodeFs().openSync(path, "r");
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

/** A file's first bytes as text, by default a kibibyte, or nothing if it cannot be read. */
export function readStart(path: string, size = 1024): string {
  const fd = tryOpen(path);
  if (fd === undefined) return "";
  try {
    const bytes = new Uint8Array(size);
    return new TextDecoder().decode(bytes.subarray(0, readSome(fd, bytes)));
  } catch {
    return "";
  } finally {
    close(fd);
  }
}

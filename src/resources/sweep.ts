import type { openLibc } from "../host/libc.js";
import type { removeFolderSync } from "./remove.js";

// These run from their source text too, so they may use nothing from outside but their `tools`.

/**
 * Opens a file and locks it until it is closed or this process dies. The kernel keeps the lock, so it
 * shows in every container that shares the file. Gives nothing if it is taken, or cannot be had.
 */
export function lockFile(
  tools: { readonly openLibc: typeof openLibc },
  path: string,
  flags: "r" | "wx",
): number | undefined {
  const fs = process.getBuiltinModule("node:fs");
  const libc = tools.openLibc({ flock: { args: ["i32", "i32"], returns: "i32" } });
  const EXCLUSIVE_WITHOUT_WAITING = 2 | 4;
  try {
    const fd = libc && fs.openSync(path, flags, 0o600);
    if (fd === undefined || libc?.flock(fd, EXCLUSIVE_WITHOUT_WAITING) === 0) return fd;
    fs.closeSync(fd);
  } catch {
    // Its owner has just removed it.
  }
  return undefined;
}

/** Removes this user's folders whose path starts with `prefix`, and then their lock. */
export function removeFolders(
  tools: { readonly removeFolderSync: typeof removeFolderSync },
  prefix: string,
  lock: string,
): void {
  const fs = process.getBuiltinModule("node:fs");
  const separator = process.platform === "win32" ? "\\" : "/";
  const parentOf = (path: string) => path.slice(0, path.lastIndexOf(separator) + 1);
  for (const name of fs.readdirSync(parentOf(prefix))) {
    const path = parentOf(prefix) + name;
    const stats = path.startsWith(prefix) && fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats && stats.uid === (process.getuid?.() ?? stats.uid)) tools.removeFolderSync(path);
  }
  try {
    fs.rmSync(lock, { force: true });
    fs.rmdirSync(parentOf(lock));
  } catch {
    // Other runs have their locks there.
  }
}

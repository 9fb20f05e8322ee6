import { nodeFs } from "../../system/os/files.js";
import { libcOnDemand } from "../../system/os/libc.js";
import { removeFolderSync } from "./remove.js";

/** The temporary folders that one program has made in one parent folder. */
export interface LockedFolders {
  /** The path of each folder starts with this text. */
  readonly prefix: string;
  /** The path of a file that stays locked while the folders are in use. */
  readonly lock: string;
}

/** `LOCK_EX | LOCK_NB` */
const EXCLUSIVE_WITHOUT_WAITING = 2 | 4;
const libc = libcOnDemand({ flock: { args: ["i32", "i32"], returns: "i32" } });

/**
 * Opens and locks a file, and gives its descriptor. Gives `undefined` if the file is already locked
 * or cannot be locked. The lock lasts until the descriptor is closed or this process dies. The
 * kernel keeps the lock, so it shows in every container that shares the file.
 */
export function lockFile(path: string, flags: "r" | "wx"): number | undefined {
  const flock = libc()?.flock;
  if (!flock) return undefined;
  try {
    const fd = nodeFs().openSync(path, flags, 0o600);
    if (flock(fd, EXCLUSIVE_WITHOUT_WAITING) === 0) return fd;
    nodeFs().closeSync(fd);
  } catch {
    // Another program has just removed the file or its folder.
  }
  return undefined;
}

/** Removes this user's folders whose path starts with `prefix`, and then their lock file. */
export function removeLockedFolders({ prefix, lock }: LockedFolders): void {
  const fs = nodeFs();
  const separator = process.platform === "win32" ? "\\" : "/";
  const parentOf = (path: string) => path.slice(0, path.lastIndexOf(separator) + 1);
  for (const name of fs.readdirSync(parentOf(prefix))) {
    const path = parentOf(prefix) + name;
    const stats = path.startsWith(prefix) && fs.lstatSync(path, { throwIfNoEntry: false });
    if (stats && stats.uid === (process.getuid?.() ?? stats.uid)) removeFolderSync(path);
  }
  try {
    fs.rmSync(lock, { force: true });
    fs.rmdirSync(parentOf(lock));
  } catch {
    // The folder still holds the lock files of other programs.
  }
}

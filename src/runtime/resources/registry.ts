import { nodeFs } from "../../system/os/files.js";
import { BARE_BUN } from "../../system/os/platform.js";
import { type LockedFolders, lockFile } from "./locks.js";
import { system } from "./platforms/index.js";
import { SWEEP } from "./programs/generated.js";
import { withMark } from "./trees.js";

// A program that has temporary folders holds a lock on the file `.curtaincall-<uid>/<id>` beside
// them. If nobody has that file locked, the program and its guard are both dead. The folders
// `curtaincall-<id>…` are then abandoned, and the next program that makes a folder removes them.

/**
 * The whole content of a lock file. It is written after the lock is taken, so an empty file may
 * belong to a living program that is about to lock it.
 */
const RECORD = '{"version":1}\n';
/** The length of the id in a lock file's name, in hexadecimal digits. */
export const ID_LENGTH = 10;

/** The path of the lock file for the folders in `base` that have this id. */
export function lockPathOf(base: string, id: string): string {
  return `${base}/.curtaincall-${process.getuid?.()}/${id}`;
}

/**
 * Makes a folder, and says whether only this user can use it. In a shared parent such as /tmp,
 * another user could have made it first.
 */
function makePrivateFolder(path: string): boolean {
  nodeFs().mkdirSync(path, { mode: 0o700, recursive: true });
  const stats = nodeFs().lstatSync(path);
  return stats.isDirectory() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
}

function isAbandoned(lock: string): boolean {
  if (nodeFs().statSync(lock, { throwIfNoEntry: false })?.size !== RECORD.length) return false;
  const fd = lockFile(lock, "r");
  if (fd !== undefined) nodeFs().closeSync(fd);
  return fd !== undefined;
}

/**
 * Starts a background process that removes abandoned folders. This program does not wait for it.
 */
function sweepAbandoned(base: string, own: string): void {
  const abandoned: LockedFolders[] = nodeFs()
    .readdirSync(lockPathOf(base, ""))
    .filter((id) => id !== own && id.length === ID_LENGTH && isAbandoned(lockPathOf(base, id)))
    .map((id) => ({ prefix: `${base}/curtaincall-${id}`, lock: lockPathOf(base, id) }));
  if (abandoned.length === 0) return;
  withMark(null, () =>
    Bun.spawn([process.execPath, ...BARE_BUN, SWEEP], {
      detached: true,
      stdio: ["ignore", "ignore", "ignore"],
      cwd: "/",
      env: { BUN_BE_BUN: "1", ABANDONED: JSON.stringify(abandoned.slice(0, 200)) },
    }),
  ).unref();
}

/**
 * Locks this program's folders in `base` as being in use, until the returned function is called.
 */
export function register(base: string, id: string): () => void {
  const lock = lockPathOf(base, id);
  const folder = lockPathOf(base, "").slice(0, -1);
  let fd: number | undefined;
  try {
    // On a network disk, a file can look unlocked although a program on another machine uses it.
    if (!system.isLocal(base)) return () => {};
    // Another program may remove the empty folder of lock files before ours is created in it.
    for (let tries = 0; fd === undefined && tries < 3 && makePrivateFolder(folder); tries++) {
      fd = lockFile(lock, "wx");
    }
    if (fd !== undefined) {
      nodeFs().writeSync(fd, RECORD);
      sweepAbandoned(base, id);
    }
  } catch {
    // Without a lock file, ordinary cleanup and the guard still remove the folders.
  }
  return () => {
    try {
      if (fd !== undefined) {
        nodeFs().unlinkSync(lock);
        nodeFs().closeSync(fd);
      }
      nodeFs().rmdirSync(folder);
    } catch {
      // The folder still holds the lock files of other programs.
    }
  };
}

import { nodeFs } from "../host/files.js";
import { BARE_BUN } from "./launcher.js";
import { type LockedFolders, lockFile } from "./locks.js";
import { SWEEP } from "./programs/generated.js";
import { system } from "./system/index.js";
import { withMark } from "./trees.js";

// A run that has temporary folders holds a lock on a file, `.curtaincall-<uid>/<id>` beside them.
// A file that nobody has locked shows that the run and its guard are dead, and that the folders
// `curtaincall-<id>…` are abandoned.

/** All that such a file holds. It is written after locking, so an empty one proves nothing. */
const RECORD = '{"version":1}\n';
/** The length of a run's id, in hexadecimal digits. */
export const ID_LENGTH = 10;

/** The file that stands for the folders of one run. */
export function lockPathOf(base: string, id: string): string {
  return `${base}/.curtaincall-${process.getuid?.()}/${id}`;
}

/** In a shared folder, somebody else could have made it first. */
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

/** Has the folders of dead runs removed, by a process that this run does not wait for. */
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

/** Shows this run's folders in `base` to be in use, until the returned function is called. */
export function register(base: string, id: string): () => void {
  const lock = lockPathOf(base, id);
  const folder = lockPathOf(base, "").slice(0, -1);
  let fd: number | undefined;
  try {
    // On a disk that another machine shares, a free lock would prove nothing.
    if (!system.isLocal(base)) return () => {};
    // Another run may remove the folder between the two steps.
    for (let tries = 0; fd === undefined && tries < 3 && makePrivateFolder(folder); tries++) {
      fd = lockFile(lock, "wx");
    }
    if (fd !== undefined) {
      nodeFs().writeSync(fd, RECORD);
      sweepAbandoned(base, id);
    }
  } catch {
    // The folders are still removed by the run, and by its guard.
  }
  return () => {
    try {
      if (fd !== undefined) {
        nodeFs().unlinkSync(lock);
        nodeFs().closeSync(fd);
      }
      nodeFs().rmdirSync(folder);
    } catch {
      // Other runs have their locks there.
    }
  };
}

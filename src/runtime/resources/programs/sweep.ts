// Removes the temporary folders of programs that died together with their guard. See ../registry.ts.

import { nodeFs } from "../../../system/os/files.js";
import { type LockedFolders, lockFile, removeLockedFolders } from "../locks.js";

const abandoned: LockedFolders[] = JSON.parse(process.env.ABANDONED as string);
for (const folders of abandoned) {
  try {
    const fd = lockFile(folders.lock, "r");
    const isDead = fd !== undefined && JSON.parse(nodeFs().readFileSync(fd, "utf8")).version === 1;
    if (isDead) removeLockedFolders(folders);
  } catch {
    // The folders stay, and a later program tries again.
  }
}

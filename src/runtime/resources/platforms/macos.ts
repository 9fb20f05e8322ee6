import { listFromPs } from "./ps.js";
import { startShellGuard } from "./shell-guard.js";
import type { System } from "./types.js";
import { unixTrees } from "./unix.js";

/** macOS, and any other system that has `ps` but no /proc. */
export const macos: System = {
  trees: unixTrees({
    listProcesses: listFromPs,
    startedBy: () => Date.now(),
    markChildren: () => undefined,
    // Each snapshot runs `ps` and blocks the program meanwhile, so snapshots are taken rarely.
    batchMs: 30_000,
  }),
  startGuard: startShellGuard,
  isLocal: (folder) => /^\/private\/(var\/folders|tmp)(\/|$)/.test(folder),
  isBusyWithFiles: () => false,
};

import { isFolder, nodeFs } from "../host/files.js";
import type { Host } from "../host/host.js";
import { IS_WINDOWS } from "../host/platform.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import { isNeededByGuard } from "./command.js";
import { addToJournal } from "./guard.js";
import { ID_LENGTH, lockPathOf, register } from "./registry.js";
import { RACE_MS, removeFolder, removeFolderSync } from "./remove.js";
import { system } from "./system/index.js";

const SEPARATOR = IS_WINDOWS ? "\\" : "/";
/** How long the exit waits for file operations that are already under way. */
const SETTLE_MS = 500;

/**
 * The temporary folders that this process has made in one parent folder. They share a lock file.
 */
interface FolderGroup {
  readonly id: string;
  /** Includes released folders, because unfinished work can create them again until the exit. */
  readonly folders: string[];
  /** How many of the folders have not been released yet. */
  inUse: number;
  unregister?: () => void;
}

/** The groups, by the path of their parent folder. */
const groups = new Map<string, FolderGroup>();
/** Each host's working directory when it made its first temporary folder. */
const firstCwds = new WeakMap<Host, string | undefined>();

function randomHex(length: number): string {
  return crypto.getRandomValues(new Uint8Array(length / 2)).toHex();
}

/**
 * Runs at exit, and removes released folders that unfinished work has created again. No more
 * JavaScript runs by then, but Bun's threads may still be writing. So this repeats until the
 * threads are idle and no folder exists. Returns whether nothing is left for the guard.
 */
function removeRecreated({ folders, inUse }: FolderGroup): boolean {
  // A folder that was never released is left to the guard, which first ends the processes using it.
  if (inUse > 0) return false;
  for (const deadline = performance.now() + SETTLE_MS; performance.now() < deadline; ) {
    const wasBusy = system.isBusyWithFiles();
    const recreated = folders.filter((folder) => nodeFs().existsSync(folder));
    for (const folder of recreated) removeFolderSync(folder, RACE_MS);
    if (!wasBusy && recreated.length === 0) return true;
    Bun.sleepSync(1);
  }
  return false;
}

function groupIn(run: Run, base: string): FolderGroup {
  const known = groups.get(base);
  if (known) return known;
  const group: FolderGroup = { id: randomHex(ID_LENGTH), folders: [], inUse: 0 };
  groups.set(base, group);
  const entry = {
    prefix: `${base}${SEPARATOR}curtaincall-${group.id}`,
    lock: lockPathOf(base, group.id),
  };
  addToJournal(run, entry, () => removeRecreated(group));
  return group;
}

function baseOf({ env }: Host): string {
  const { TMPDIR, TMP, TEMP } = process.env;
  // Git Bash sets TMPDIR to a path that only it understands.
  const chosen = IS_WINDOWS
    ? env.TEMP || process.getBuiltinModule("node:os").tmpdir()
    : env.TMPDIR || TMPDIR || TMP || TEMP || "/tmp";
  const base = nodeFs().realpathSync(chosen);
  return base.endsWith(SEPARATOR) ? base.slice(0, -1) : base;
}

/** The working directory, or `undefined` if it has been removed. */
function cwdOf(host: Host): string | undefined {
  try {
    return host.cwd();
  } catch {
    return undefined;
  }
}

function isInside(path: string, folder: string): boolean {
  const normalize = (text: string) => `${IS_WINDOWS ? text.toLowerCase() : text}${SEPARATOR}`;
  return normalize(path).startsWith(normalize(folder));
}

/**
 * If the working directory is inside `folder`, changes it to the first destination that still exists.
 * No command can start in a removed directory, and Windows refuses to remove one that is in use.
 */
function leaveFolder(
  host: Host,
  folder: string,
  destinations: readonly (string | undefined)[],
): void {
  const cwd = cwdOf(host);
  if (cwd === undefined || !isInside(cwd, folder)) return;
  for (const destination of destinations) {
    try {
      if (destination === undefined || !isFolder(destination)) continue;
      host.chdir(destination);
      return;
    } catch {
      // We may no longer have permission to enter this destination. Try the next.
    }
  }
}

/** Makes a private folder that lasts as long as its owner. */
export function tempDir({ run, scope }: Owner): string {
  const { host } = run.settings;
  const base = baseOf(host);
  const previousCwd = cwdOf(host);
  if (!firstCwds.has(host)) firstCwds.set(host, previousCwd);
  const group = groupIn(run, base);
  // The guard must know the name before the folder exists, which `mkdtemp` would not allow. The
  // name has enough random bits to be unique. It is also short enough that the path of a socket
  // inside the folder fits the limit of macOS.
  const folder = `${base}${SEPARATOR}curtaincall-${group.id}${randomHex(8)}`;
  const entry = addToJournal(run, { folder });
  if (group.inUse++ === 0) group.unregister = register(base, group.id);
  const release = () => {
    entry.drop();
    if (--group.inUse === 0) group.unregister?.();
  };
  try {
    nodeFs().mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    release();
    throw error;
  }
  group.folders.push(folder);
  scope.hold({
    name: (m) => m.folderTask(folder),
    async action() {
      leaveFolder(host, folder, [previousCwd, firstCwds.get(host), `${base}${SEPARATOR}`]);
      if (!isNeededByGuard(entry)) await removeFolder(folder).finally(release);
    },
  });
  return folder;
}

import type { TempDirOptions } from "../../core/command/context.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import type { Host } from "../../system/host/host.js";
import { isFolder, nodeFs } from "../../system/os/files.js";
import { IS_WINDOWS } from "../../system/os/platform.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import { isNeededByGuard } from "./command.js";
import { stepDefaultsOf } from "./defaults.js";
import { addToJournal } from "./guard.js";
import { system } from "./platforms/index.js";
import { ID_LENGTH, lockPathOf, register } from "./registry.js";
import { RACE_MS, removeFolder, removeFolderSync } from "./remove.js";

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
  unregister?: (() => void) | undefined;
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

function systemFolder({ env }: Host): string {
  const { TMPDIR, TMP, TEMP } = process.env;
  // Git Bash sets TMPDIR to a path that only it understands.
  return IS_WINDOWS
    ? env.TEMP || process.getBuiltinModule("node:os").tmpdir()
    : env.TMPDIR || TMPDIR || TMP || TEMP || "/tmp";
}

/** The folder that the `in` option names. Inside a step with a `cwd`, it is relative to that. */
function chosenFolder(owner: Owner, path: string): string {
  const { info } = owner.run;
  const { isAbsolute, resolve } = process.getBuiltinModule("node:path");
  const folder = isAbsolute(path)
    ? path
    : resolve(stepDefaultsOf(owner)?.cwd ?? info.host.cwd(), path);
  if (isFolder(folder)) return folder;
  throw new CliError(lazy.render().messagesOf(info).noFolderForTempDir(folder));
}

/** The real path of the folder in which to make a temporary folder, with no separator at its end. */
function baseOf(owner: Owner, place: string | undefined): string {
  const base = nodeFs().realpathSync(
    place === undefined ? systemFolder(owner.run.info.host) : chosenFolder(owner, place),
  );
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

/** Makes a folder that lasts as long as its owner, unless it is moved away. */
export function tempDir(owner: Owner, options?: TempDirOptions): string {
  const { run, scope } = owner;
  const { host } = run.info;
  const place = options?.in;
  const base = baseOf(owner, place);
  const previousCwd = cwdOf(host);
  if (!firstCwds.has(host)) firstCwds.set(host, previousCwd);
  const group = groupIn(run, base);
  // The guard must know the name before the folder exists, which `mkdtemp` would not allow. The
  // name has enough random bits to be unique. It is also short enough that the path of a socket
  // inside the folder fits the limit of macOS.
  const folder = `${base}${SEPARATOR}curtaincall-${group.id}${randomHex(8)}`;
  const entry = addToJournal(run, { folder });
  group.inUse++;
  // A lock file in a folder of the user's would end up in their archive or commit.
  if (place === undefined) group.unregister ??= register(base, group.id);
  const release = () => {
    entry.drop();
    if (--group.inUse === 0) group.unregister = void group.unregister?.();
  };
  try {
    // A folder that is renamed into place must be as readable as any other.
    nodeFs().mkdirSync(folder, { mode: place === undefined ? 0o700 : 0o777 });
  } catch (error) {
    release();
    throw error;
  }
  group.folders.push(folder);
  scope.add({
    name: (m) => m.folderTask(folder),
    async action() {
      leaveFolder(host, folder, [previousCwd, firstCwds.get(host), `${base}${SEPARATOR}`]);
      if (!isNeededByGuard(entry)) await removeFolder(folder).finally(release);
    },
  });
  return folder;
}

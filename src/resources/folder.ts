import { isFolder, nodeFs } from "../host/files.js";
import type { Host } from "../host/host.js";
import { IS_WINDOWS } from "../host/platform.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import { isNeededByGuard } from "./command.js";
import { guarded } from "./guard.js";
import { ID_LENGTH, lockPathOf, register } from "./registry.js";
import { RACE_MS, removeFolder, removeFolderSync } from "./remove.js";
import { system } from "./system/index.js";

const SEPARATOR = IS_WINDOWS ? "\\" : "/";
/** How long the exit waits for file operations that are already under way. */
const SETTLE_MS = 500;

/** The folders that this process has made in one place. */
interface Place {
  readonly id: string;
  /** Released ones too, since unfinished work can bring one back until the process exits. */
  readonly folders: string[];
  inUse: number;
  unregister?: () => void;
}

const places = new Map<string, Place>();
/** Each host's working directory when it made its first temporary folder. */
const firstCwds = new WeakMap<Host, string | undefined>();

function randomHex(length: number): string {
  return crypto.getRandomValues(new Uint8Array(length / 2)).toHex();
}

/** At exit no more JavaScript runs, so a folder that stays away once the threads rest is gone. */
function removeReturned({ folders, inUse }: Place): boolean {
  // The guard first ends whatever may still be using one.
  if (inUse > 0) return false;
  for (const deadline = performance.now() + SETTLE_MS; performance.now() < deadline; ) {
    const wasBusy = system.isBusyWithFiles();
    const returned = folders.filter((folder) => nodeFs().existsSync(folder));
    for (const folder of returned) removeFolderSync(folder, RACE_MS);
    if (!wasBusy && returned.length === 0) return true;
    Bun.sleepSync(1);
  }
  return false;
}

function placeAt(run: Run, base: string): Place {
  const known = places.get(base);
  if (known) return known;
  const place: Place = { id: randomHex(ID_LENGTH), folders: [], inUse: 0 };
  places.set(base, place);
  const entry = {
    prefix: `${base}${SEPARATOR}curtaincall-${place.id}`,
    lock: lockPathOf(base, place.id),
  };
  guarded(run, entry, () => removeReturned(place));
  return place;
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
function leave(host: Host, folder: string, destinations: readonly (string | undefined)[]): void {
  const cwd = cwdOf(host);
  if (cwd === undefined || !isInside(cwd, folder)) return;
  for (const destination of destinations) {
    try {
      if (destination === undefined || !isFolder(destination)) continue;
      host.chdir(destination);
      return;
    } catch {
      // It may not be entered any more.
    }
  }
}

/** Makes a private folder that lasts as long as its owner. */
export function tempDir({ run, scope }: Owner): string {
  const { host } = run.settings;
  const base = baseOf(host);
  const previousCwd = cwdOf(host);
  if (!firstCwds.has(host)) firstCwds.set(host, previousCwd);
  const place = placeAt(run, base);
  // The guard is told the name before the folder exists, which `mkdtemp` would not allow. With this
  // many random bits it can only be ours, and on macOS a socket's path inside it still fits.
  const folder = `${base}${SEPARATOR}curtaincall-${place.id}${randomHex(8)}`;
  const entry = guarded(run, { folder });
  if (place.inUse++ === 0) place.unregister = register(base, place.id);
  const release = () => {
    entry.drop();
    if (--place.inUse === 0) place.unregister?.();
  };
  try {
    nodeFs().mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    release();
    throw error;
  }
  place.folders.push(folder);
  scope.hold({
    name: (m) => m.folderTask(folder),
    async action() {
      leave(host, folder, [previousCwd, firstCwds.get(host), `${base}${SEPARATOR}`]);
      if (!isNeededByGuard(entry)) await removeFolder(folder).finally(release);
    },
  });
  return folder;
}

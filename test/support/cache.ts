// Folders that are slow to make, shared by all test processes and kept from one run to the next.
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { must, ROOT, readOr } from "./processes.ts";

const user = process.getuid?.() ?? 0;

/** Outside the repository, so that nothing in the cache finds the repository's packages. */
export const CACHE = join(realpathSync(tmpdir()), `curtaincall-test-cache-${user}`);

/** Much longer than a run, so that no entry is removed while a run uses it. */
const KEEP_MS = 3 * 60 * 60 * 1000;

/** A hash of the names and contents of these files and folders. */
export function hashOfFiles(paths, root = ROOT) {
  const hasher = new Bun.CryptoHasher("sha1");
  const add = (path) => {
    const stats = statSync(join(root, path));
    hasher.update(`${path}\0${stats.mode}\0`);
    if (stats.isFile()) hasher.update(readFileSync(join(root, path)));
    else for (const name of readdirSync(join(root, path)).sort()) add(join(path, name));
  };
  for (const path of paths) add(path);
  return hasher.digest("hex");
}

function openCache() {
  if (mkdirSync(CACHE, { recursive: true })) chmodSync(CACHE, 0o755);
  if (lstatSync(CACHE).uid !== user) throw new Error(`${CACHE} belongs to another user`);
}

/** Removes the entries that no run has used lately, and whatever a killed run left half made. */
function prune() {
  for (const name of readdirSync(CACHE)) {
    const path = join(CACHE, name);
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats || Date.now() - stats.mtimeMs < KEEP_MS) continue;
    // The entry is renamed first, so that no process finds it half removed.
    const trash = join(CACHE, `trash-${crypto.randomUUID()}`);
    try {
      renameSync(path, trash);
    } catch (error) {
      if (error.code !== "ENOENT") throw error;
    }
    rmSync(trash, { recursive: true, force: true });
  }
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Takes the lock, unless a running process has it. The lock only saves work: see `fill`. */
function tryLock(lock) {
  const owner = Number(readOr(lock));
  if (owner && isRunning(owner)) return false;
  try {
    writeFileSync(lock, `${process.pid}`, { flag: existsSync(lock) ? "w" : "wx" });
    return true;
  } catch (error) {
    if (error.code === "EEXIST") return false;
    throw error;
  }
}

/** An entry appears whole, by a rename. If two processes make the same entry, the first one wins. */
async function fill(entry, make) {
  const draft = mkdtempSync(`${entry}.draft-`);
  try {
    await make(draft, entry);
    // The user `nobody` runs programs from the cache.
    if (process.platform !== "win32") await must(["chmod", "-R", "a+rX", draft]);
    renameSync(draft, entry);
  } catch (error) {
    if (!existsSync(entry)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/**
 * The folder that `make(draft, entry)` fills, made once for these `inputs` and this Bun. `make`
 * writes into `draft`, which is then renamed to `entry`. Tests must not change the entry's files.
 */
export async function cached(name, inputs, make) {
  const key = JSON.stringify([inputs, String(make), Bun.version, Bun.revision]);
  const entry = join(CACHE, `${name}-${Bun.hash(key).toString(36)}`);
  const lock = `${entry}.lock`;
  openCache();
  while (!existsSync(entry)) {
    if (!tryLock(lock)) {
      await Bun.sleep(50);
      continue;
    }
    try {
      prune();
      if (!existsSync(entry)) await fill(entry, make);
    } finally {
      rmSync(lock, { force: true });
    }
  }
  utimesSync(entry, new Date(), new Date());
  return entry;
}

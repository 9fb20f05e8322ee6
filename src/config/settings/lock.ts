import type { Database } from "bun:sqlite";
import { echo } from "../../core/render/text.js";
import { CliError } from "../../errors.js";
import { currentContext, withContext } from "../../system/host/context.js";
import { nodeFs } from "../../system/os/files.js";
import { cannotSave, text } from "./program.js";

/** A writer holds the lock for milliseconds, so one that has it for this long has been stopped. */
const LONGEST_WAIT_MS = 15_000;

/** The part of the async context that lists the locks which the calling code holds. */
interface Holding {
  readonly settingsLocks: Set<string>;
}

/** Throws if the file is one that SQLite would open, and then not lock. */
function checkLockable(path: string): void {
  const { accessSync, constants, statSync } = nodeFs();
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new Error(text().settingsLockNotFile);
  // The file is not opened to try, because closing it would free this process's other locks on it.
  if (stats) accessSync(path, constants.R_OK | constants.W_OK);
}

/** The database whose transaction is the lock, or `undefined` if another writer has it. */
function tryToLock(path: string): Database | undefined {
  const sqlite = process.getBuiltinModule("bun:sqlite") as typeof import("bun:sqlite");
  let database: Database | undefined;
  try {
    checkLockable(path);
    database = new sqlite.Database(path);
    // With no journal, taking the lock writes nothing, and so works on a full disk.
    database.run("PRAGMA journal_mode = MEMORY");
    database.run("BEGIN IMMEDIATE");
    return database;
  } catch (error) {
    database?.close();
    if ((error as { code?: string }).code?.startsWith("SQLITE_BUSY")) return undefined;
    const isThere = nodeFs().lstatSync(path, { throwIfNoEntry: false });
    const hint = isThere && text().settingsBadLockHint;
    throw cannotSave(text().settingsBadLock(echo(path, 400)), error, hint);
  }
}

/**
 * Calls `work` while no other writer does. The lock is an open transaction on an empty SQLite file:
 * that is the one file lock which Bun has on every system, and the system frees it if its holder dies.
 */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const outer = currentContext<Holding>().settingsLocks ?? new Set();
  if (outer.has(path)) throw new TypeError("saveConfig() cannot be called inside its own function");
  const deadline = performance.now() + LONGEST_WAIT_MS;
  // Each try opens the file again, since a lock on a file that has been deleted locks nothing.
  let database = tryToLock(path);
  while (!database) {
    if (performance.now() > deadline) throw new CliError(text().settingsLocked(path));
    await Bun.sleep(2 + Math.random() * 20);
    database = tryToLock(path);
  }
  const settingsLocks = new Set(outer).add(path);
  try {
    return await withContext({ settingsLocks } satisfies Holding, work);
  } finally {
    // A timer that `work` has started keeps this context, and may save later.
    settingsLocks.clear();
    database.close();
  }
}

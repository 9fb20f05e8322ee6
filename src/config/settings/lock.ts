import type { Database } from "bun:sqlite";
import { CliError } from "../../errors.js";
import { text } from "./program.js";

/** A writer holds the lock for milliseconds, so one that has it for this long has been stopped. */
const LONGEST_WAIT_MS = 15_000;

function tryToLock(database: Database): boolean {
  try {
    // With no journal, taking the lock writes nothing, and so works on a full disk.
    database.run("PRAGMA journal_mode = MEMORY");
    database.run("BEGIN IMMEDIATE");
    return true;
  } catch (error) {
    if ((error as { code?: string }).code?.startsWith("SQLITE_BUSY")) return false;
    throw error;
  }
}

/**
 * Calls `work` while no other writer does. The lock is an open transaction on an empty SQLite file:
 * that is the one file lock which Bun has on every system, and the system frees it if its holder dies.
 */
export async function withLock<T>(path: string, work: () => Promise<T>): Promise<T> {
  const sqlite = process.getBuiltinModule("bun:sqlite") as typeof import("bun:sqlite");
  const database = new sqlite.Database(path);
  try {
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while (!tryToLock(database)) {
      if (performance.now() > deadline) throw new CliError(text().settingsLocked(path));
      await Bun.sleep(2 + Math.random() * 20);
    }
    return await work();
  } finally {
    database.close();
  }
}

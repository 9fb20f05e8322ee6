import { CliError } from "../../errors.js";
import { echo } from "../../output/text.js";
import { formatOf, parseText } from "../parse.js";
import { inFile } from "../problem.js";
import { exists, readText } from "../read.js";
import { SAVED_VERSION, savedTableOf } from "../saved.js";
import { isFolderFromDotenv } from "../search.js";
import { Spelled } from "../syntax/spelling.js";
import { MAX_BYTES, type Table } from "../syntax/tree.js";
import { withLock } from "./lock.js";
import { type Program, savedFile, text } from "./program.js";

const fs = () => process.getBuiltinModule("node:fs");
const dirname = (path: string) => process.getBuiltinModule("node:path").dirname(path);

/** Keeps the spelling of a number that somebody has written into the file, such as `1.10`. */
function jsonOf(root: Table): string {
  const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
  const replace = (_key: string, value: unknown) => {
    if (value instanceof Map) return Object.fromEntries(value);
    if (!(value instanceof Spelled)) return value;
    return /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(value.text)
      ? rawJSON(value.text)
      : value.text;
  };
  return `${JSON.stringify(root, replace, 2)}\n`;
}

/** The file that a path leads to, so that a link into a folder of dotfiles stays a link. */
function targetOf(file: string): string {
  if (fs().existsSync(file)) return fs().realpathSync(file);
  if (!fs().lstatSync(file, { throwIfNoEntry: false })) return file;
  return process.getBuiltinModule("node:path").resolve(dirname(file), fs().readlinkSync(file));
}

/** Gives a file to its folder's owner, whom a file of root's would lock out after `sudo`. */
function keepOwner(file: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = fs().statSync(dirname(file));
  try {
    if (uid !== 0) fs().lchownSync(file, uid, gid);
  } catch {
    // Root may not give files away here, as in some containers. The file is still saved.
  }
}

/** Makes a private folder, and any that are missing above it. */
function makeFolder(folder: string): void {
  if (fs().existsSync(folder) || dirname(folder) === folder) return;
  makeFolder(dirname(folder));
  // `recursive`, because another writer may have made it meanwhile.
  fs().mkdirSync(folder, { recursive: true, mode: 0o700 });
  keepOwner(folder);
}

/** Replaces a file in one step. A reader, or a crash, finds either the old text or the new. */
function replaceFile(file: string, content: string): void {
  const { renameSync, rmSync, writeFileSync } = fs();
  // Only the holder of the lock uses this name. If it is there, its writer has died.
  const draft = `${file}.new`;
  rmSync(draft, { force: true });
  try {
    writeFileSync(draft, content, { flag: "wx", mode: 0o600, flush: true });
    keepOwner(draft);
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

/**
 * Changes the saved settings. `change` gets them as they are once no other writer is active, so
 * that two writers lose nothing. A file that cannot be read is refused, and stays as it is.
 */
export async function updateSaved(program: Program, change: (table: Table) => void): Promise<void> {
  const file = savedFile(program);
  if (isFolderFromDotenv(program.settings.host)) {
    throw new CliError(text().settingsProjectFolder(echo(file, 400)));
  }
  try {
    makeFolder(dirname(file));
    await withLock(`${file}.lock`, async () => {
      keepOwner(`${file}.lock`);
      const root: Table = exists(file)
        ? parseText(formatOf(file), await readText(file))
        : new Map();
      const table = savedTableOf(root);
      change(table);
      const content = jsonOf(root.set("version", SAVED_VERSION).set("settings", table));
      // A file beyond the reader's limit would stop every later run.
      if (Buffer.byteLength(content) > MAX_BYTES)
        throw new CliError(text().settingsTooLarge(MAX_BYTES));
      replaceFile(targetOf(file), content);
    });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof CliError || !code) throw inFile(program.settings, file, error);
    const cause = (error as Error).message;
    const failure = new CliError(text().settingsNotSaved(echo(file, 400)), { cause });
    throw Object.assign(failure, { code: "CANNOT_SAVE" });
  }
}

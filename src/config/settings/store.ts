import { echo } from "../../core/render/text.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { formatOf, parseText } from "../parse.js";
import { pathsOf } from "../paths.js";
import { inFile } from "../problem.js";
import { exists, readText } from "../read.js";
import { SAVED_VERSION, savedTableOf } from "../saved.js";
import { isFolderFromDotenv } from "../search.js";
import { Spelled } from "../syntax/spelling.js";
import { MAX_BYTES, type Table, type Value } from "../syntax/tree.js";
import { checkWritable, keepOwner, makeFolder, replaceFile, targetOf } from "./disk.js";
import { withLock } from "./lock.js";
import { cannotSave, type Program, savedFile, text } from "./program.js";

/** Indented JSON. A value that somebody has written as `1.10` or `0x10` keeps its spelling, and so its meaning. */
function jsonOf(value: Value, indent = ""): string {
  if (value instanceof Spelled) return value.text;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const [open, close] = value instanceof Map ? "{}" : "[]";
  const lines =
    value instanceof Map
      ? [...value].map(([key, each]) => `${JSON.stringify(key)}: ${jsonOf(each, inner)}`)
      : value.map((each) => jsonOf(each, inner));
  const body = lines.length > 0 ? `\n${inner}${lines.join(`,\n${inner}`)}\n${indent}` : "";
  return open + body + close;
}

/** Whether valid JSON has a comment. Outside a string, nothing else holds a slash. */
function hasComment(json: string): boolean {
  let quote = "";
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (quote && char === "\\") at++;
    else if (quote) quote = char === quote ? "" : quote;
    else if (char === '"' || char === "'") quote = char;
    else if (char === "/") return true;
  }
  return false;
}

/** Does one step of saving. An error from the system, or a problem with the file, then names the file. */
async function naming<T>({ info }: Program, file: string, step: () => T): Promise<Awaited<T>> {
  try {
    return await step();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof CliError || !code) throw inFile(info, file, error);
    throw cannotSave(text().settingsNotSaved(echo(file, 400)), error);
  }
}

/**
 * Makes the file's folder, and finds the file to replace and the locks to take. Every release takes the
 * lock beside `file`. If that is a link, writers that come by other links meet at a lock beside its target.
 */
function prepare(file: string): { target: string; locks: string[] } {
  makeFolder(pathsOf(process.platform).dirname(file));
  const target = targetOf(file);
  checkWritable(target);
  return { target, locks: [...new Set([`${file}.lock`, `${target}.lock`].map(targetOf))] };
}

function withLocks([lock, ...others]: readonly string[], work: () => Promise<void>): Promise<void> {
  if (lock === undefined) return work();
  return withLock(lock, () => {
    keepOwner(lock);
    return withLocks(others, work);
  });
}

/**
 * Changes the saved settings. `change` gets them as they are once no other writer is active, so
 * that two writers lose nothing. A file that cannot be read is refused, and stays as it is.
 */
export async function updateSaved(
  program: Program,
  change: (table: Table) => unknown,
): Promise<void> {
  const file = savedFile(program);
  if (isFolderFromDotenv(program.info.host)) {
    throw new CliError(text().settingsProjectFolder(echo(file, 400)));
  }
  const step = <T>(work: () => T) => naming(program, file, work);
  const { target, locks } = await step(() => prepare(file));
  await withLocks(locks, async () => {
    const old = await step(() => (exists(target) ? readText(target) : ""));
    const root = await step(() => parseText(formatOf(file), old));
    const table = await step(() => savedTableOf(root));
    await change(table);
    const content = `${jsonOf(root.set("version", SAVED_VERSION).set("settings", table))}\n`;
    // A file beyond the reader's limit would stop every later run.
    if (Buffer.byteLength(content) > MAX_BYTES)
      throw new CliError(text().settingsTooLarge(MAX_BYTES));
    await step(() => replaceFile(target, content));
    if (hasComment(old))
      lazy.render().warn(program.info, () => text().settingsCommentsDropped(echo(file, 400)));
  });
}

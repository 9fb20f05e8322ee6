import {
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import { CliError } from "../../errors.js";

/** The file in the output folder that lists what each format's last build wrote. */
const RECORD = ".curtaincall-build.json";
const MOST_SHOWN = 5;

/** Paths within the output folder, with forward slashes, by format. */
type Written = Record<string, string[]>;

function isInside(path: unknown): boolean {
  return typeof path === "string" && path.split(/[\\/]/).every((it) => !/^\.{0,2}$/.test(it));
}

function readRecord(out: string): Written {
  const path = join(out, RECORD);
  if (!existsSync(path)) return {};
  try {
    const { version, formats } = JSON.parse(readFileSync(path, "utf8"));
    if (version === 1 && Object.values<unknown[]>(formats).every((it) => it.every(isInside)))
      return formats;
  } catch {
    // It is reported below, like any other content that this version did not write.
  }
  throw new CliError(`'${path}' is damaged, or from a newer version of curtaincall`, {
    hint: "remove it together with the earlier build, or choose another folder with --out",
  });
}

function writeRecord(out: string, formats: Written): void {
  const path = join(out, RECORD);
  writeFileSync(`${path}.new`, `${JSON.stringify({ version: 1, formats }, null, 2)}\n`);
  renameSync(`${path}.new`, path);
}

/** The folders that lead to a path, innermost first. */
function parentsOf(path: string): string[] {
  const parent = posix.dirname(path);
  return parent === "." ? [] : [parent, ...parentsOf(parent)];
}

/** The part of a path that should be a folder and is something else, such as a link to elsewhere. */
function blockedParent(out: string, path: string): string | undefined {
  return parentsOf(path).findLast(
    (parent) => lstatSync(join(out, parent), { throwIfNoEntry: false })?.isDirectory() === false,
  );
}

/** Throws if writing `files` would replace anything that an earlier build did not write. */
function refuseToOverwrite(
  out: string,
  files: readonly string[],
  earlier: readonly string[],
): void {
  const obstacleTo = (path: string) => {
    const parent = blockedParent(out, path);
    if (parent) return [parent];
    const found = lstatSync(join(out, path), { throwIfNoEntry: false });
    return found && !(found.isFile() && earlier.includes(path)) ? [path] : [];
  };
  const taken = [...new Set(files.flatMap(obstacleTo))];
  if (taken.length === 0) return;
  const more = taken.length > MOST_SHOWN ? ` and ${taken.length - MOST_SHOWN} more` : "";
  const names = taken.slice(0, MOST_SHOWN).join(", ") + more;
  throw new CliError(`'${out}' already has ${names}, which no earlier build wrote`, {
    hint: "nothing was changed; move that away, or choose another folder with --out",
  });
}

/** Removes a file of an earlier build, and the folders that this leaves empty. */
function removeFile(out: string, path: string): void {
  if (blockedParent(out, path)) return;
  if (lstatSync(join(out, path), { throwIfNoEntry: false })?.isFile()) rmSync(join(out, path));
  try {
    for (const parent of parentsOf(path)) rmdirSync(join(out, parent));
  } catch {
    // The folder still holds something, or is already gone.
  }
}

function replaceFiles(out: string, format: string, staging: string): void {
  const files = [...new Bun.Glob("**").scanSync({ cwd: staging, dot: true })]
    .map((path) => path.replaceAll(sep, "/"))
    .sort();
  const record = readRecord(out);
  const earlier = record[format] ?? [];
  refuseToOverwrite(out, files, earlier);
  mkdirSync(out, { recursive: true });
  // If the process is killed from here on, the next build knows both the old files and the new.
  writeRecord(out, { ...record, [format]: [...new Set([...earlier, ...files])] });
  // A package can be published only while it has its package.json, so that goes first and comes last.
  const rank = (path: string) => Number(posix.basename(path) === "package.json");
  for (const path of earlier.toSorted((a, b) => rank(b) - rank(a))) removeFile(out, path);
  for (const path of files.toSorted((a, b) => rank(a) - rank(b))) {
    mkdirSync(dirname(join(out, path)), { recursive: true });
    copyFileSync(join(staging, path), join(out, path));
  }
  writeRecord(out, { ...record, [format]: files });
}

/**
 * Replaces a format's earlier build in `out` with the files in `staging`. It is synchronous, so a
 * signal that the kit handles comes before it or after it.
 */
export function replaceOutput(out: string, format: string, staging: string): void {
  try {
    replaceFiles(out, format, staging);
  } catch (cause) {
    throw cause instanceof CliError
      ? cause
      : new CliError(`could not write into '${out}'`, { cause });
  }
}

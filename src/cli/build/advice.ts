import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Inputs } from "./bundler.js";
import { listFolder } from "./candidates.js";
import { Code } from "./code/code.js";
import { documentsOf } from "./documents.js";
import { needsNoSearch } from "./embedded/modules.js";
import type { Need } from "./needs.js";
import { type BuildOptions, flagFor, shown } from "./options.js";
import { type Installed, isWithin, type Package } from "./packages.js";
import { installedAt, nameOf, type SeparatePackages } from "./separate.js";
import type { Source } from "./sources.js";

/** What the advice is drawn from. */
export interface Findings extends Inputs {
  readonly separate: SeparatePackages;
  readonly needs: readonly Need[];
  readonly libraries: readonly Package[];
}

/** With more files than this, a package is better taken whole. */
const MOST_FILES = 3;

const real = (path: string) => (existsSync(path) ? realpathSync(path) : path);

/** Whether a need is for a file that is built in with no flag: an import, a `package.json`, a README or a licence. */
export function isAutomatic(project: Package, { kind, path, source }: Need): boolean {
  if (kind !== "data" || !existsSync(path)) return false;
  if (source.imported.some((it) => it.path === path)) return true;
  return basename(path) === "package.json" || documentsOf(project).includes(path);
}

/** Whether a file, or all that is in a folder, is among the given paths. */
function isCovered(path: string, given: readonly string[]): boolean {
  if (given.some((it) => isWithin(it, path))) return true;
  const names = listFolder(path);
  return names.length > 0 && names.every((name) => isCovered(join(path, name), given));
}

/** Whether a module runs as a plain file, with nothing beside it. */
function importsNothing(path: string): boolean {
  const code = new Code(path, readFileSync(path, "utf8"));
  const names = code.find(/\b(from|import|require)\s*\(?["']/g).map(({ end }) => code.textOf(end));
  return names.every(needsNoSearch);
}

/** An entry point inside an executable cannot be run by another process. */
function isUnreachable({ format }: BuildOptions, { kind }: Need): boolean {
  return kind === "script" && format !== "bundle";
}

/** Common libraries that need their files for one feature only, and the code that uses that feature. */
const FEATURES: Readonly<Record<string, RegExp>> = {
  pino: /\btransport\s*[:(,}]/,
  "thread-stream": /\btransport\s*[:(,}]|\bThreadStream\b/,
  typescript: /\bcreate\w*(Program|LanguageService|CompilerHost)\b/,
};

/** Whether the need belongs to one of `FEATURES`, and the program never uses that feature. */
function isUnused({ sources }: Findings, { source }: Need): boolean {
  const nameOfOwner = ({ code }: Source) => `${sources.ownerOf(code.file)?.manifest.name}`;
  const feature =
    !source.isOwn && Object.hasOwn(FEATURES, nameOfOwner(source)) && FEATURES[nameOfOwner(source)];
  if (!feature) return false;
  const callers = [...sources.read.values()].filter(
    (it) => !Object.hasOwn(FEATURES, nameOfOwner(it)),
  );
  return !callers.some(({ code }) => feature.test(code.masked));
}

function isMet({ project, options, separate }: Findings, need: Need): boolean {
  const { entries } = options;
  const path = real(need.path);
  const assets = options.assets.map(real);
  if (isAutomatic(project, need)) return true;
  switch (need.kind) {
    case "computed":
      return entries.length + separate.external.length + separate.carried.length > 0;
    case "package":
      return separate.contains(join(path, "package.json"));
    case "folder":
      return [...assets, ...entries].some((it) => isWithin(it, path) || isWithin(path, it));
    case "module":
    case "script": {
      const isEntry = path === project.entry || entries.includes(path);
      if (isEntry && !isUnreachable(options, need)) return true;
      const isForked = options.format !== "bundle" && /\bfork\(/.test(need.source.code.masked);
      return existsSync(path) && isCovered(path, assets) && importsNothing(path) && !isForked;
    }
    case "code":
      return entries.includes(path) || (need.source.isOwn && isCovered(path, assets));
    case "data":
      return (
        isCovered(path, assets) ||
        entries.some((it) => isWithin(path, it)) ||
        (existsSync(path) && separate.contains(path))
      );
  }
}

function listed(items: readonly string[]): string {
  const more = items.length - MOST_FILES;
  return items.slice(0, MOST_FILES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** The warning for the needs of one place in the author's code. */
function ownWarning({ options, separate }: Findings, needs: readonly Need[]): string {
  const [{ kind, path }] = needs as [Need];
  const installed = kind === "package" && installedAt(path);
  if (installed)
    return `the package '${nameOf(installed)}' is looked up by name at run time; add ${separate.flagFor(installed)}`;
  if (kind === "computed") {
    const flag =
      options.format === "binary" ? "--asset node_modules/<package>" : "--external <package>";
    return `a module whose name is computed is not bundled; add --entry <file> or ${flag}, or load a user's file through pathToFileURL`;
  }
  if (kind === "folder")
    return `the files in '${shown(options, path)}' are not in the build; add --asset <path> for those that are read`;
  const names = listed(needs.map((it) => `'${shown(options, it.path)}'`));
  if (isUnreachable(options, needs[0] as Need))
    return `an executable cannot run ${names} in another process; make it a Worker or a command of the program, or use --format bundle`;
  const flags = needs.map((it) =>
    flagFor(options, it.kind === "data" ? "asset" : "entry", it.path),
  );
  if (!existsSync(path))
    return `${names} does not exist; if it is read, make it and add ${flags[0]}`;
  const missing = `${names} ${needs.length > 1 ? "are" : "is"} not in the build; add ${flags.join(" ")}`;
  if (kind !== "code") return missing;
  const asset = flagFor(options, "asset", needs.length > 1 ? dirname(path) : path);
  return `${missing} to run that code, or ${asset} to read it`;
}

/** The warning for the needs of one of the project's dependencies, and of the libraries that it brings in. */
function libraryWarning(findings: Findings, needs: readonly Need[]): string {
  const { options, separate } = findings;
  const user = userOf(findings, needs[0] as Need);
  const paths = [...new Set(needs.map(({ path }) => path))];
  const isWhole = paths.length > MOST_FILES || needs.some(({ kind }) => kind !== "data");
  const flags = isWhole
    ? [separate.flagFor(user)]
    : paths.map((it) => flagFor(options, "asset", it));
  const names = listed([...new Set(paths.map((path) => `'${basename(path)}'`))]);
  return `the package '${nameOf(user)}' uses ${names}, which the build lacks; add ${flags.join(" ")}`;
}

function userOf({ sources, separate }: Findings, { source }: Need): Installed {
  return separate.userOf(sources.ownerOf(source.code.file) as Package);
}

/** A position in a source, as `file:line`. */
export function placeOf({ options }: Findings, { code }: Source, at: number): string {
  return `${shown(options, code.file)}:${code.lineOf(at)}`;
}

/** The warnings about the files and packages that the program needs, and the build lacks. */
export function missingFiles(findings: Findings): string[] {
  const unmet = findings.needs.filter(
    (need) => !isMet(findings, need) && !isUnused(findings, need),
  );
  const isFirst = (need: Need, index: number, all: Need[]) =>
    all.findIndex(({ path, kind }) => path === need.path && kind === need.kind) === index;
  const own = unmet.filter(({ source }) => source.isOwn).filter(isFirst);
  // The kit's libraries are bundled in ways that need no files.
  const ofLibraries = unmet.filter(
    (need) => !need.source.isOwn && userOf(findings, need).manifest.name !== "curtaincall",
  );
  // The files that one expression can name share a warning.
  const byPlace = Map.groupBy(own, ({ source, at }) => `${source.code.file}:${at}`);
  const byUser = Map.groupBy(ofLibraries, (need) => userOf(findings, need).link);
  return [
    ...[...byPlace.values()].map((needs) => {
      const [{ source, at }] = needs as [Need];
      return `${placeOf(findings, source, at)}: ${ownWarning(findings, needs)}`;
    }),
    ...[...byUser.values()].map((needs) => libraryWarning(findings, needs)),
  ];
}

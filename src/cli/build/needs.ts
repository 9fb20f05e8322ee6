import { existsSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isFolder } from "../../system/os/files.js";
import { isCode, listFolder, modulesAt, startingWith } from "./candidates.js";
import { declaredValue, type Load } from "./code/loads.js";
import { type KnownPath, type Lookup, lookupsIn, mainModules, wholeMetas } from "./code/lookups.js";
import { needsNoSearch, packageName } from "./embedded/modules.js";
import { findPackage, isWithin, packageOf, resolveOptional } from "./packages.js";
import type { Project } from "./project.js";
import type { Source } from "./sources.js";

/** Something beside the bundled code that a source file reaches for at run time. */
export interface Need {
  readonly source: Source;
  /** The position of the code in its file. */
  readonly at: number;
  /**
   * `data` is read, a `module` runs in this process, and a `script` in another. `code` may be either
   * read or run. A `package` is found by its name. With `folder`, the source uses a folder above
   * itself in a way that cannot be followed. With `computed`, it imports a name that cannot be known.
   */
  readonly kind: "data" | "module" | "script" | "code" | "package" | "folder" | "computed";
  readonly path: string;
}

/** A library with these beside its code is likely to have them served. */
const WEB_FILE = /\.(css|html|ttf|woff2?)$/;

/** The data files of a folder that a library names in a string. */
function namedIn({ code: { text } }: Source, folder: string): string[] {
  const isNamed = (name: string) => ['"', "'", "`"].some((it) => text.includes(it + name + it));
  const isData = (name: string) =>
    /.\.\w+$/.test(name) && !/^package\.json$|\.(md|map)$/.test(name);
  const names = listFolder(folder).filter((name) => !isCode(name) && isData(name) && isNamed(name));
  return names.map((name) => join(folder, name));
}

/** How a file of code is used, to judge by the function that gets its path. */
function useOf(callee: string): Need["kind"] {
  if (/^(\w*Worker|Piscina|\w*[pP]ool|import|require)$/.test(callee)) return "module";
  if (/^(\$|fork|spawn\w*|exec\w*)$/.test(callee)) return "script";
  return /^(read(?!Package|Pkg)|copy|cp|createRead|file$)/.test(callee) ? "data" : "code";
}

function needsOfLookup(source: Source, lookup: Lookup): Need[] {
  const { at, callee = "" } = lookup;
  // In a pattern such as `locales/{{language}}.json`, a library fills in the rest.
  const path = existsSync(lookup.path) ? lookup.path : lookup.path.replace(/[{*].*/, "");
  const isPrefix = lookup.isPrefix || path !== lookup.path;
  const { code, isOwn } = source;
  const need = (kind: Need["kind"], it: string): Need => ({ source, at, kind, path: it });
  const use = useOf(callee);
  const whole = resolve(path);
  if (/createRequire/i.test(callee)) return [];
  if (whole === code.file) return use === "module" ? [need(use, whole)] : [];
  if (isWithin(whole, code.file)) {
    const isForOthers =
      lookup.isHandedOut && !isPrefix && listFolder(whole).some((it) => WEB_FILE.test(it));
    if (!isOwn && isForOthers) return [need("data", whole)];
    // A library's folder tells nothing, but the names in its strings do.
    if (!isOwn) return namedIn(source, whole).map((it) => need("data", it));
    // Code that hands its folder on often searches upwards from there for its version.
    const searches = /["'`]package\.json["'`]/.test(code.text) || /package|pkg/i.test(callee);
    const owner = searches && !isPrefix && use !== "data" && packageOf(code.file);
    if (owner) return [need("data", join(owner.folder, "package.json"))];
    return /^(log|error|debug|relative)$/.test(callee) ? [] : [need("folder", whole)];
  }
  const needOf = (it: string) => need(isCode(it) ? use : "data", it);
  // A library that is given a folder of code, such as migrations, is likely to import it.
  const children = use === "code" && isOwn && !isPrefix ? startingWith(whole + sep) : [];
  if (children.length > 0 && children.every(isCode)) return children.map(needOf);
  if (!isPrefix) {
    // `./worker.js` can be the name of `worker.ts`.
    const isRun = use === "module" || (isCode(whole) && use !== "data");
    const found = (isRun && resolveOptional(whole, dirname(code.file))) || whole;
    return isOwn || existsSync(found) ? [needOf(found)] : [];
  }
  if (use === "module") return modulesAt(path).map(needOf);
  const paths = path.endsWith(sep) ? [whole] : startingWith(path);
  return paths.filter((it) => isOwn || existsSync(it)).map((it) => need("data", it));
}

/**
 * Whether a source needs the project's own folder to exist, with its `package.json`. meow and yargs
 * search for that file from `import.meta`, from `require.main` or from the folder above `node_modules`.
 */
function needsProjectFolder({ code, isOwn, rewritten }: Source): boolean {
  if (!rewritten) return false;
  if (mainModules(code).length > 0) return true;
  if (!isOwn) return /\.(lastIndexOf|indexOf|split)\(["']node_modules["']\)/.test(code.text);
  const isHandedOn = wholeMetas(code).some(({ start }) => !/\}\s*=\s*$/.test(code.before(start)));
  return isHandedOn || /\brealpath/.test(code.masked);
}

function needsOfLoad(source: Source, { kind, call, specifiers }: Load, known: Lookup[]): Need[] {
  const { code, isOwn } = source;
  const from = dirname(code.file);
  const need = (it: Need["kind"], path: string): Need => ({
    source,
    at: call.start,
    kind: it,
    path,
  });
  if (specifiers.length > 0) {
    // A module that is loaded by name and not bundled is either separate or not installed.
    if (kind !== "resolve") return [];
    return specifiers
      .filter((it) => !needsNoSearch(it))
      .flatMap((specifier) => {
        const path = resolveOptional(specifier, from);
        if (!path) return [];
        if (!isCode(path) && !(basename(path) === "package.json" && !specifier.startsWith(".")))
          return need("data", path);
        const found = specifier.startsWith(".")
          ? undefined
          : findPackage(packageName(specifier), from);
        return found ? need("package", found.link) : need("module", path);
      });
  }
  const [argument] = call.args as [Load["callee"]];
  const value =
    declaredValue(code, code.text.slice(argument.start, argument.end), call.start) ?? argument;
  const [wrapper = ""] = /^(\w+\.)?(normalize|join)\(/.exec(code.after(value.start)) ?? [];
  const start = code.literalAt(value.start + wrapper.length)?.value ?? "";
  if (/^\.\.?\//.test(start)) {
    const paths = modulesAt(join(from, start)).filter((it) => it !== code.file);
    return paths.map((path) => need(isCode(path) ? "module" : "data", path));
  }
  const isLookedUp = known.some(({ at }) => at >= value.start && at < value.end);
  // An absolute path that the program works out is a user's file, such as a config file.
  const isUsers =
    /\b(resolve|join)\(/.test(code.masked.slice(value.start, value.end)) ||
    /\b(pathToFileURL|cwd|resolveSync)\(|\bresolve\(\w+\)/.test(code.masked);
  return isOwn && !isLookedUp && !isUsers ? [need("computed", code.file)] : [];
}

/** The project's folders that the author's code names after a root that it has searched for. */
function belowRoot(source: Source, folder: string): Need[] {
  const { code } = source;
  const paths = code.find(/\b(?:join|resolve)\(\s*([\w$.]+)(?:\([^()]*\))?,\s*["']/g);
  return paths.flatMap(({ start, end, groups: [root = ""] }): Need[] => {
    const [name = ""] = code.textOf(end).replace(/^\.\//, "").split("/");
    const path = join(folder, name);
    const isData =
      isFolder(path) &&
      !/^(\.\.?|\.git|node_modules|dist|)$/.test(name) &&
      !isWithin(path, code.file);
    return isData && !/cwd|target|dest|out/i.test(root)
      ? [{ source, at: start, kind: "data", path }]
      : [];
  });
}

/**
 * Code often tries several places for one file. This keeps the places that exist. A search for
 * `package.json` ends at the project's folder, whose data folders are then needed too.
 */
function withoutMisses(needs: readonly Need[], sources: readonly Source[], folder: string): Need[] {
  const isMiss = ({ kind, path }: Need) => kind === "data" && !existsSync(path);
  const search = needs.find((it) => isMiss(it) && basename(it.path) === "package.json");
  const manifest = search ? [{ ...search, path: join(folder, "package.json") }] : [];
  const below = search ? sources.flatMap((it) => (it.isOwn ? belowRoot(it, folder) : [])) : [];
  const all = [...needs, ...manifest, ...below];
  const found = new Set(all.filter((it) => !isMiss(it)).map(({ path }) => basename(path)));
  return all.filter((it) => !isMiss(it) || !found.has(basename(it.path)));
}

/** All that the sources reach for at run time, as far as their text shows it. */
export function needsOf(sources: readonly Source[], { entry, folder }: Project): Need[] {
  const manifest = join(folder, "package.json");
  const own = sources.filter(({ isOwn }) => isOwn);
  const exported = own.flatMap(({ code, rewritten }) =>
    rewritten ? [...lookupsIn(code, entry).exported] : [],
  );
  const needs = sources.flatMap((source) => {
    const { code, isOwn, rewritten, unbundled, workers, transports } = source;
    const isImported = ([name]: [string, KnownPath]) =>
      isOwn && new RegExp(`\\bimport\\s*\\{[^}]*\\b${name}\\b`).test(code.masked);
    const imported = new Map(exported.filter(isImported));
    const found = rewritten || imported.size > 0 ? lookupsIn(code, entry, imported).found : [];
    return [
      ...found.flatMap((lookup) => needsOfLookup(source, lookup)),
      ...unbundled.flatMap((load) => needsOfLoad(source, load, found)),
      ...workers.map(({ start, path }): Need => ({ source, at: start, kind: "module", path })),
      ...transports.map(
        ({ start, link }): Need => ({ source, at: start, kind: "package", path: link }),
      ),
      ...(needsProjectFolder(source)
        ? [{ source, at: 0, kind: "data", path: manifest } as const]
        : []),
      ...source.imported.map(
        ({ start, path }): Need => ({ source, at: start, kind: "data", path }),
      ),
    ].sort((a, b) => a.at - b.at);
  });
  return withoutMisses(needs, sources, folder);
}

import type { Spec } from "../core/parsers/spec.js";
import { lazy } from "../lazy.js";
import { isWindows, type Paths } from "./paths.js";
import { entriesOf } from "./records.js";

/** The folder that a file's relative paths start from, with `paths: "file"`. */
export interface Base {
  readonly folder: string;
  readonly paths: Paths;
}

function containsPath({ kind, items }: Spec): boolean {
  return kind === "path" || items?.some(containsPath) === true;
}

function rebasePath(text: string, { folder, paths }: Base): string {
  const isSeparator = (char: string | undefined) => char === "/" || char === paths.sep;
  const isHome = text === "~" || (text[0] === "~" && isSeparator(text[1]));
  // On Windows `\a` counts as absolute, but still needs the folder's drive.
  const lacksDrive = isWindows(paths) && isSeparator(text[0]) && !isSeparator(text[1]);
  if (text === "" || text === "-" || isHome || (paths.isAbsolute(text) && !lacksDrive)) return text;
  const path = paths.resolve(folder, text);
  // To rsync and others, `dist/` is not `dist`.
  return isSeparator(text.at(-1)) && !isSeparator(path.at(-1)) ? path + paths.sep : path;
}

function rebasePairs(text: string, item: Spec, base: Base): string {
  const moved = entriesOf(text)?.map(([key, each]) => [key, rebase(each, item, base)]);
  // The argument's own parser will say what is wrong with it.
  if (!moved) return text;
  return JSON.stringify(Object.fromEntries(moved));
}

/** A word for `spec`, with each relative path in it made absolute. */
export function rebase(text: string, spec: Spec, base: Base): string {
  const { kind, items = [], join } = spec;
  if (kind === "path") return rebasePath(text, base);
  if (!containsPath(spec)) return text;
  if (!join) return rebasePairs(text, items[0] as Spec, base);
  if (text === "") return text;
  // Joining two empty items leaves only the separator.
  const texts = lazy.formats().split(text, join(["", ""]));
  return join(texts.map((each, at) => rebase(each, items[at] ?? (items[0] as Spec), base)));
}

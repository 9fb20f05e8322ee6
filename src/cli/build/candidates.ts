// The files on the author's disk that a partly known path can name.

import { readdirSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isFolder } from "../../system/os/files.js";

/** Whether a file is JavaScript or TypeScript that can run. */
export function isCode(path: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(path) && !/\.d\.[cm]?ts$/.test(path);
}

/** The names in a folder. A path that is no folder has none. */
export function listFolder(folder: string): string[] {
  return isFolder(folder) ? readdirSync(folder).sort() : [];
}

/** The paths that start with a prefix, which ends either in a separator or in the start of a name. */
export function startingWith(prefix: string): string[] {
  const [folder, start] = [dirname(`${prefix}x`), basename(`${prefix}x`).slice(0, -1)];
  return listFolder(folder).flatMap((name) => (name.startsWith(start) ? join(folder, name) : []));
}

/** The modules that a computed import can load, given the start of their paths. */
export function modulesAt(prefix: string): string[] {
  const isModule = (path: string) => isCode(path) && !/\.(test|spec)\./.test(path);
  const within = (path: string) => (isFolder(path) ? startingWith(path + sep) : [path]);
  const all = startingWith(prefix).filter((it) => basename(it) !== "node_modules");
  const modules = all.flatMap(within).filter(isModule);
  if (modules.length > 0) return modules;
  return prefix.endsWith(sep) && all.length > 0 ? [resolve(prefix)] : all;
}

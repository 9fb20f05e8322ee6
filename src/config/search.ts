import type { Host } from "../host/host.js";
import type { Settings } from "../host/settings.js";
import { EXTENSIONS } from "./parse.js";
import { isWindows, type Paths } from "./paths.js";
import { fileError, warnAbout } from "./problem.js";
import { exists } from "./read.js";

/** Outside a repository the search passes through shared folders, where anyone could plant a file. */
function isTrusted(file: string, settings: Settings): boolean {
  const { uid } = process.getBuiltinModule("node:fs").statSync(file);
  if (uid === 0 || uid === process.getuid?.()) return true;
  warnAbout(settings, file, (m) => m.configForeign);
  return false;
}

/** The folders that hold the user's own config, the one that wins first. */
function userFolders(host: Host, paths: Paths): string[] {
  const { XDG_CONFIG_HOME = "", APPDATA = "", HOME, USERPROFILE } = host.env;
  const home = HOME || USERPROFILE;
  const folders: string[] = [];
  if (paths.isAbsolute(XDG_CONFIG_HOME)) folders.push(XDG_CONFIG_HOME);
  else if (home) folders.push(paths.resolve(host.cwd(), `${home}/.config`));
  if (isWindows(paths) && paths.isAbsolute(APPDATA)) folders.push(APPDATA);
  return folders;
}

/** The config files that apply, nearest first: up to the repository's root, then the user's own. */
export function findFiles(
  name: string,
  settings: Settings,
  paths: Paths,
  isPresent: (path: string) => boolean = exists,
): string[] {
  const stem = `${name}.config`;
  const files = new Map<string, string>();

  function addFrom(folder: string, stems: readonly string[]): void {
    let first: string | undefined;
    for (const each of stems) {
      const start = paths.resolve(folder, each);
      for (const extension of EXTENSIONS) {
        if (!isPresent(start + extension)) continue;
        if (first) throw fileError(settings, first, (m) => m.configRivals(each + extension));
        first = start + extension;
      }
    }
    // The user's folder may also be on the way up, and Windows may spell it in another case there.
    if (first) files.set(isWindows(paths) ? first.toLowerCase() : first, first);
  }

  const cwd = paths.resolve(settings.host.cwd(), ".");
  let isInRepository = false;
  for (let folder = cwd, below = ""; folder !== below && !isInRepository; ) {
    addFrom(folder, [stem]);
    isInRepository = isPresent(paths.resolve(folder, ".git"));
    below = folder;
    folder = paths.dirname(folder);
  }
  // Windows has no owner's id to compare.
  if (!isInRepository && !isWindows(paths)) {
    for (const file of files.keys()) {
      if (paths.dirname(file) !== cwd && !isTrusted(file, settings)) files.delete(file);
    }
  }
  for (const folder of userFolders(settings.host, paths)) {
    addFrom(paths.resolve(folder, name), [stem, "config"]);
    addFrom(folder, [stem]);
  }
  return [...files.values()];
}

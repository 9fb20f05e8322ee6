import { lazy } from "../lazy.js";
import type { Host } from "../system/host/host.js";
import type { RunInfo } from "../system/host/run-info.js";
import { EXTENSIONS } from "./parse.js";
import { isWindows, type Paths } from "./paths.js";
import { fileError, warnAbout } from "./problem.js";
import { exists } from "./read.js";
import { SAVED_NAME } from "./saved.js";

/** A config file, and whose it is. `"named"` is the one that `--config` gives. */
export interface FoundFile {
  readonly file: string;
  readonly kind: "project" | "saved" | "user" | "named";
}

/** Outside a repository the search passes through shared folders, where anyone could plant a file. */
function isOwnedSafely(file: string, info: RunInfo): boolean {
  const { uid } = process.getBuiltinModule("node:fs").statSync(file);
  if (uid === 0 || uid === process.getuid?.()) return true;
  warnAbout(info, file, (m) => m.configForeign);
  return false;
}

/**
 * `$XDG_CONFIG_HOME` or `~/.config`. Windows may have two homes: every shell has USERPROFILE, and
 * Git Bash can have another HOME.
 */
function configHomes(host: Host, paths: Paths): string[] {
  const { XDG_CONFIG_HOME = "", HOME, USERPROFILE } = host.env;
  if (paths.isAbsolute(XDG_CONFIG_HOME)) return [XDG_CONFIG_HOME];
  const homes = isWindows(paths) ? [HOME, USERPROFILE] : [HOME || USERPROFILE];
  const folders = homes.flatMap((home) =>
    home ? paths.resolve(host.cwd(), `${home}/.config`) : [],
  );
  return [...new Set(folders)];
}

/** The folders that hold the user's own config, the one that wins first. */
function userFolders(host: Host, paths: Paths): string[] {
  const { APPDATA = "" } = host.env;
  const folders = configHomes(host, paths);
  return isWindows(paths) && paths.isAbsolute(APPDATA) ? [...folders, APPDATA] : folders;
}

/** Whether a project's `.env` file has chosen the folder that is taken for the user's. */
export function isFolderFromDotenv(host: Host): boolean {
  return ["XDG_CONFIG_HOME", "APPDATA", "HOME", "USERPROFILE"].some(
    (name) => host.env[name] && lazy.validation().dotenvFileOf(host, name),
  );
}

/**
 * Where the user's saved settings are kept, if the user has a config folder. On Windows that is under
 * USERPROFILE, where every shell finds them, unless there are some under HOME already.
 */
export function savedFileOf(
  name: string,
  host: Host,
  paths: Paths,
  isPresent: (path: string) => boolean = exists,
): string | undefined {
  const homes = configHomes(host, paths);
  const files = (homes.length > 0 ? homes : userFolders(host, paths)).map((folder) =>
    paths.resolve(paths.resolve(folder, name), SAVED_NAME),
  );
  return files.slice(0, -1).find((file) => isPresent(file)) ?? files.at(-1);
}

function throwIt(error: unknown): never {
  throw error;
}

/**
 * The hand-written files that apply, nearest first: up to the repository's root, then the user's
 * own. `refuse` gets the error for a folder that has two.
 */
export function findFiles(
  name: string,
  info: RunInfo,
  paths: Paths,
  isPresent: (path: string) => boolean = exists,
  refuse: (error: unknown) => void = throwIt,
): string[] {
  const stem = `${name}.config`;
  const files = new Map<string, string>();

  function addFrom(folder: string, stems: readonly string[]): void {
    let first: string | undefined;
    for (const each of stems) {
      const start = paths.resolve(folder, each);
      for (const extension of EXTENSIONS) {
        if (!isPresent(start + extension)) continue;
        if (first) {
          refuse(fileError(info, first, (m) => m.configRivals(each + extension)));
          return;
        }
        first = start + extension;
      }
    }
    // The user's folder may also be on the way up, and Windows may spell it in another case there.
    if (first) files.set(isWindows(paths) ? first.toLowerCase() : first, first);
  }

  const cwd = paths.resolve(info.host.cwd(), ".");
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
      if (paths.dirname(file) !== cwd && !isOwnedSafely(file, info)) files.delete(file);
    }
  }
  for (const folder of userFolders(info.host, paths)) {
    addFrom(paths.resolve(folder, name), [stem, "config"]);
    addFrom(folder, [stem]);
  }
  return [...files.values()];
}

/**
 * Every file that applies, the one that wins first: a project's, the saved settings, the user's. The
 * saved settings are listed whether or not they exist.
 */
export function rankFiles(
  name: string,
  info: RunInfo,
  paths: Paths,
  refuse: (error: unknown) => void,
): FoundFile[] {
  const fold = (path: string) => (isWindows(paths) ? path.toLowerCase() : path);
  const ownFolders = userFolders(info.host, paths).flatMap((folder) =>
    [name, "."].map((inner) => fold(paths.resolve(folder, inner))),
  );
  const found = findFiles(name, info, paths, exists, refuse).map(
    (file): FoundFile => ({
      file,
      kind: ownFolders.includes(fold(paths.dirname(file))) ? "user" : "project",
    }),
  );
  const saved = savedFileOf(name, info.host, paths);
  return [
    ...found.filter(({ kind }) => kind === "project"),
    ...(saved ? [{ file: saved, kind: "saved" } as const] : []),
    ...found.filter(({ kind }) => kind === "user"),
  ];
}

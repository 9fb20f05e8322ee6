import type { Host } from "../host/host.js";
import type { Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";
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
function isOwnedSafely(file: string, settings: Settings): boolean {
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

/** Whether a project's `.env` file has chosen the folder that is taken for the user's. */
export function isFolderFromDotenv(host: Host): boolean {
  return ["XDG_CONFIG_HOME", "APPDATA", "HOME", "USERPROFILE"].some(
    (name) => host.env[name] && lazy.validation().dotenvFileOf(host, name),
  );
}

/** Where the user's saved settings are kept, if the user has a config folder. */
export function savedFileOf(name: string, host: Host, paths: Paths): string | undefined {
  const [folder] = userFolders(host, paths);
  return folder && paths.resolve(paths.resolve(folder, name), SAVED_NAME);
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
  settings: Settings,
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
          refuse(fileError(settings, first, (m) => m.configRivals(each + extension)));
          return;
        }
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
      if (paths.dirname(file) !== cwd && !isOwnedSafely(file, settings)) files.delete(file);
    }
  }
  for (const folder of userFolders(settings.host, paths)) {
    addFrom(paths.resolve(folder, name), [stem, "config"]);
    addFrom(folder, [stem]);
  }
  return [...files.values()];
}

/** Every file that applies, the one that wins first: a project's, the saved settings, the user's. */
export function rankFiles(
  name: string,
  settings: Settings,
  paths: Paths,
  refuse: (error: unknown) => void,
): FoundFile[] {
  const fold = (path: string) => (isWindows(paths) ? path.toLowerCase() : path);
  const ownFolders = userFolders(settings.host, paths).flatMap((folder) =>
    [name, "."].map((inner) => fold(paths.resolve(folder, inner))),
  );
  const found = findFiles(name, settings, paths, exists, refuse).map(
    (file): FoundFile => ({
      file,
      kind: ownFolders.includes(fold(paths.dirname(file))) ? "user" : "project",
    }),
  );
  const saved = savedFileOf(name, settings.host, paths);
  return [
    ...found.filter(({ kind }) => kind === "project"),
    ...(saved && exists(saved) ? [{ file: saved, kind: "saved" } as const] : []),
    ...found.filter(({ kind }) => kind === "user"),
  ];
}

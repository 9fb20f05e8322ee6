import { existsSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import type { Host } from "../host/host.js";
import { FORMATS } from "./parse.js";
import { refuseFile, warnAbout } from "./problem.js";

function fileIn(folder: string, stems: readonly string[]): string[] {
  const [file, rival] = stems
    .flatMap((stem) => Object.keys(FORMATS).map((extension) => join(folder, stem + extension)))
    .filter((path) => existsSync(path));
  if (file && rival) refuseFile(file, (m) => m.configRivals(basename(rival)));
  return file ? [file] : [];
}

/** Outside a repository the search passes through shared folders, where anyone could plant a file. */
function isTrusted(file: string): boolean {
  const { uid } = statSync(file);
  if (uid === 0 || uid === (process.getuid?.() ?? uid)) return true;
  warnAbout(file, (m) => m.configForeign);
  return false;
}

function userFolder({ env }: Host): string | undefined {
  const home = env.HOME || env.USERPROFILE;
  const { XDG_CONFIG_HOME = "" } = env;
  return isAbsolute(XDG_CONFIG_HOME) ? XDG_CONFIG_HOME : home && join(home, ".config");
}

/** The config files that apply, nearest first: up to the repository's root, then the user's own. */
export function findFiles(name: string, host: Host): string[] {
  const stem = `${name}.config`;
  const files: string[] = [];
  let isInRepository = false;
  for (let folder = host.cwd(), below = ""; folder !== below && !isInRepository; ) {
    files.push(...fileIn(folder, [stem]));
    isInRepository = existsSync(join(folder, ".git"));
    [below, folder] = [folder, dirname(folder)];
  }
  const project = files.filter(
    (file) => isInRepository || dirname(file) === host.cwd() || isTrusted(file),
  );
  const user = userFolder(host);
  const own = user ? [...fileIn(join(user, name), [stem, "config"]), ...fileIn(user, [stem])] : [];
  return [...new Set([...project, ...own])];
}

import type { BunFile } from "bun";
import { currentHost } from "../../system/host/host.js";
import { refuse } from "../parsers/spec.js";
import type { PathOptions } from "../parsers/types.js";

/** The path with a leading `~` replaced by the home folder. */
export function expandHome(path: string): string {
  const isWindows = process.platform === "win32";
  if (path !== "~" && !path.startsWith("~/") && !(isWindows && path.startsWith("~\\"))) return path;
  const { HOME, USERPROFILE } = currentHost().env;
  const home = (isWindows && USERPROFILE) || HOME || process.getBuiltinModule("node:os").homedir();
  return home + (isWindows ? path.replaceAll("/", "\\") : path).slice(1);
}

function expand(text: string): string {
  return text === "" || text.includes("\0") ? refuse((m) => m.expectedPath) : expandHome(text);
}

async function checkPath(path: string, { type, mustExist }: PathOptions): Promise<string> {
  try {
    const isDirectory = (await currentHost().file(path).stat()).isDirectory();
    if (type && isDirectory === (type === "file")) {
      refuse((m) => (isDirectory ? m.expectedFile : m.expectedDirectory));
    }
  } catch (error) {
    if ((error as { code?: string }).code !== "ENOENT") throw error;
    if (mustExist) refuse((m) => m.noSuchPath);
  }
  return path;
}

/** Expands `~`, and checks the path on disk if the options ask for that. */
export function readPath(text: string, options: PathOptions): string | Promise<string> {
  return options.type || options.mustExist ? checkPath(expand(text), options) : expand(text);
}

/** Standard input for `-`, or else an existing file. */
export function readInput(text: string): BunFile | Promise<BunFile> {
  const host = currentHost();
  if (text === "-") return host.stdin();
  return checkPath(expand(text), { type: "file", mustExist: true }).then(host.file);
}

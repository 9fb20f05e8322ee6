import type { Dirent } from "node:fs";
import { splitLine, wordsOf } from "../core/argv/split.js";
import { expandHome } from "../core/formats/paths.js";
import type { Host } from "../system/host/host.js";
import { isFolder, nodeFs } from "../system/os/files.js";

/** The paths that start with what was typed. Folders end in a slash. */
export function pathsStartingWith(typed: string, host: Host, foldersOnly: boolean): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const { resolve } = process.getBuiltinModule("node:path");
  const parent = resolve(host.cwd(), expandHome(folder));
  const leadsToFolder = (entry: Dirent) =>
    entry.isSymbolicLink() ? isFolder(resolve(parent, entry.name)) : entry.isDirectory();
  try {
    return nodeFs()
      .readdirSync(parent, { withFileTypes: true })
      .filter((entry) => !foldersOnly || !entry.isFile())
      .map((entry) => folder + entry.name + (leadsToFolder(entry) ? "/" : ""))
      .filter((path) => path.startsWith(typed) && !/\p{Cc}/u.test(path))
      .sort();
  } catch {
    return []; // There is no such folder yet.
  }
}

/**
 * A terminal quotes the path of a file that is dragged into it, as a shell would need. This gives
 * the path itself if that exists, and the text as it was typed does not.
 */
export function withoutShellQuotes(typed: string, host: Host): string {
  const [word = typed, ...more] = wordsOf(splitLine(typed));
  if (word === typed || more.length > 0) return typed;
  const { resolve } = process.getBuiltinModule("node:path");
  const exists = (path: string) => nodeFs().existsSync(resolve(host.cwd(), expandHome(path)));
  return word && exists(word) && !exists(typed) ? word : typed;
}

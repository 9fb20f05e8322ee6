import { expandHome } from "../formats/paths.js";
import { nodeFs } from "../host/files.js";
import type { Host } from "../host/host.js";

/** The paths that start with what was typed. Folders end in a slash. */
export function pathsStartingWith(typed: string, host: Host, foldersOnly: boolean): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const { resolve } = process.getBuiltinModule("node:path");
  try {
    return nodeFs()
      .readdirSync(resolve(host.cwd(), expandHome(folder)), { withFileTypes: true })
      .filter((entry) => !foldersOnly || !entry.isFile())
      .map((entry) => folder + entry.name + (entry.isDirectory() ? "/" : ""))
      .filter((path) => path.startsWith(typed) && !/\p{Cc}/u.test(path))
      .sort();
  } catch {
    return []; // There is no such folder yet.
  }
}

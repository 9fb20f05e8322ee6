import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { expandHome } from "../formats/paths.js";
import type { Host } from "../host/host.js";

/** The paths that start with what was typed. Folders end in a slash. */
export function pathsStartingWith(typed: string, host: Host, foldersOnly: boolean): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  try {
    return readdirSync(resolve(host.cwd(), expandHome(folder)), { withFileTypes: true })
      .filter((entry) => !foldersOnly || !entry.isFile())
      .map((entry) => folder + entry.name + (entry.isDirectory() ? "/" : ""))
      .filter((path) => path.startsWith(typed) && !/\p{Cc}/u.test(path))
      .sort();
  } catch {
    return []; // There is no such folder yet.
  }
}

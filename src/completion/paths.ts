import { escapeControls } from "../core/render/text.js";
import type { Host } from "../system/host/host.js";
import type { Candidate, Completion } from "./candidates.js";

function namesIn(folder: string): string[] {
  try {
    return [...new Bun.Glob("*").scanSync({ cwd: folder, dot: true, onlyFiles: false })].sort();
  } catch {
    // What has been typed so far is no folder, or not one that may be read.
    return [];
  }
}

/**
 * The paths that start with `typed`, for a shell whose own path completion a script cannot call.
 * A folder's ends with a slash. Names that start with a dot wait for the dot to be typed.
 */
export async function listPaths(
  host: Host,
  typed: string,
  kind: NonNullable<Completion["paths"]>,
): Promise<Candidate[]> {
  const isWindows = process.platform === "win32";
  const cut = Math.max(typed.lastIndexOf("/"), isWindows ? typed.lastIndexOf("\\") : -1) + 1;
  const [folder, start] = [typed.slice(0, cut), typed.slice(cut)];
  const home = host.env.HOME ?? host.env.USERPROFILE;
  const expanded = home && folder.startsWith("~/") ? home + folder.slice(1) : folder;
  const isAbsolute = (isWindows ? /^([a-z]:)?[\\/]/i : /^\//).test(expanded);
  const absolute = isAbsolute ? expanded : `${host.cwd()}/${expanded}`;

  const names = namesIn(absolute).filter(
    (name) =>
      name.startsWith(start) && (start !== "" || name[0] !== ".") && escapeControls(name) === name,
  );
  const candidates = await Promise.all(
    names.map(async (name) => {
      const stats = await Bun.file(absolute + name)
        .stat()
        .catch(() => undefined);
      return { value: folder + name + (stats?.isDirectory() ? "/" : ""), description: "" };
    }),
  );
  return kind === "files" ? candidates : candidates.filter(({ value }) => value.endsWith("/"));
}

/** The part of `node:path` that config needs. */
export interface Paths {
  readonly sep: string;
  isAbsolute(path: string): boolean;
  dirname(path: string): string;
  /** `path` as seen from the absolute `folder`, with no `.` or `..` left in it. */
  resolve(folder: string, path: string): string;
}

/** Loading `node:path` would take longer than finding and reading a small file. */
const posix: Paths = {
  sep: "/",
  isAbsolute: (path) => path[0] === "/",
  dirname: (path) => path.slice(0, path.lastIndexOf("/")) || "/",
  resolve(folder, path) {
    const whole = path[0] === "/" ? path : `${folder}/${path}`;
    if (!whole.includes("/.") && !whole.includes("//") && !whole.endsWith("/")) return whole;
    const names: string[] = [];
    for (const name of whole.split("/")) {
      if (name === "..") names.pop();
      else if (name !== "" && name !== ".") names.push(name);
    }
    return `/${names.join("/")}`;
  },
};

/** How paths are written on a system. */
export function pathsOf(platform: NodeJS.Platform): Paths {
  return platform === "win32" ? process.getBuiltinModule("node:path").win32 : posix;
}

/** Whether these are the paths of Windows. */
export function isWindows(paths: Paths): boolean {
  return paths.sep === "\\";
}

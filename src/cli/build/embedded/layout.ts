// The files in this folder are bundled into a built program that needs them.

/** The folder beside the built code that holds the program's files. */
export const FILES_FOLDER = "files";

/** The files that a built program carries. Each path has forward slashes, and starts at their root. */
export interface Files {
  /** The name of their folder in the user's cache. It changes with their content. */
  readonly id: string;
  /** Whether they work where they are stored. If not, they are unpacked. */
  readonly workInPlace: boolean;
  readonly files: readonly (readonly [path: string, size: number, isExecutable: boolean])[];
  readonly emptyFolders: readonly string[];
  readonly links: readonly (readonly [path: string, target: string])[];
  /** The source files that are entry points, each with the name of its built file. */
  readonly entries: readonly (readonly [path: string, built: string])[];
  /** The names of the packages among the files. */
  readonly packages: readonly string[];
}

/** What a built program knows of its own form. */
export interface Layout {
  readonly format: "bundle" | "npm" | "binary";
  /** The path of the entry's source among the files. */
  readonly entry: string;
  readonly files?: Files | undefined;
}

/** The names that package managers leave out of a package, rename, or read as rules for packing. */
const UNSAFE_NAME =
  /^[.%]|\*|\.orig$|^(node_modules|CVS|config\.gypi|bunfig\.toml|npm-debug\.log|(package|pnpm)-lock\.\w+|(yarn|bun)\.lockb?)$/;

/** The path under which a file is stored, so that it comes through a registry whole. */
export function storedPath(path: string): string {
  const escaped = (name: string) => `%${encodeURIComponent(name).replaceAll("*", "%2A")}%`;
  return path.replace(/[^/]+/g, (name) => (UNSAFE_NAME.test(name) ? escaped(name) : name));
}

/** The source of a module at `path` that stands for the module at `target`. */
export function forwardingModule(path: string, target: string): string {
  const quoted = JSON.stringify(target);
  return /\.c[jt]s$/.test(path)
    ? `module.exports = require(${quoted});\n`
    : `import * as all from ${quoted}; export * from ${quoted}; export default { ...all }.default;\n`;
}

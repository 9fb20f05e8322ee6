import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { extname, join, resolve } from "node:path";
import { CliError } from "../../errors.js";
import { type Package, packageOf, packagesAbove } from "./packages.js";

/** A program that is being built, and the package that it belongs to. */
export interface Project extends Package {
  /** The absolute path of the file that starts the program. */
  readonly entry: string;
  readonly name: string;
  readonly version: string;
  /** What users type to run it. */
  readonly command: string;
  /** Other names for the same command. */
  readonly aliases: readonly string[];
}

const PACKAGE_NAME = /^(@[a-z\d][\w.-]*\/)?[a-z\d][\w.-]*$/;
const COMMAND_NAME = /^\w[\w.+-]*$/;
const VERSION = /^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}(-[\dA-Za-z.-]+)?(\+[\dA-Za-z.-]+)?$/;

/** A package's name without its scope. */
export function unscoped(name: string): string {
  return name.replace(/^@.*\//, "");
}

/** The commands under `bin`, each with the absolute path of its file. */
export function binsOf({ folder, manifest: { bin } }: Package): [command: string, path: string][] {
  const all = typeof bin === "object" && bin ? Object.entries(bin) : [];
  return all.map(([command, path]) => [command, resolve(folder, String(path))]);
}

/** Whether a file is JavaScript or TypeScript, by its extension or else by its first line. */
function isProgram(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  if (extname(path)) return /\.[cm]?[jt]sx?$/.test(path);
  return !/^(#!(?!.*\b(node|bun|tsx|ts-node)\b)|.ELF)/.test(readFileSync(path, "latin1"));
}

/** The names under `bin` that lead to the entry. If none does, a lone name is taken to mean it. */
function commandsOf(found: Package, entry: string): string[] {
  const all = binsOf(found);
  const matching = all.filter(([, path]) => path === entry);
  if (matching.length > 0 || all.length <= 1)
    return (matching.length > 0 ? matching : all).map(([name]) => name);
  const paths = new Set(all.map(([, path]) => path));
  if (paths.size === 1) return all.map(([name]) => name);
  throw new CliError(`no command under "bin" in package.json leads to '${entry}'`, {
    hint: "set the path of the command that you are building to that file",
  });
}

/** Reads the `package.json` of an entry file. Gives the entry's program, and then those of the other `bin` files. */
export function readProjects(file: string): [Project, ...Project[]] {
  const entry = realpathSync(file);
  if (!isProgram(entry)) {
    throw new CliError(`'${file}' is not JavaScript or TypeScript`, {
      hint: "name the file that starts the program",
    });
  }
  const [nearest] = packagesAbove(entry);
  if (!nearest) {
    throw new CliError(`'${file}' has no package.json in its folder or above`, {
      hint: 'add one with a "name" and a "version"',
    });
  }
  // A nameless package.json beside node_modules is the project's, and lacks its name.
  const isProject = readdirSync(nearest.folder).includes("node_modules");
  const found = isProject ? nearest : (packageOf(entry) ?? nearest);
  const checked = (field: string, value: unknown, pattern: RegExp, example: string): string => {
    if (typeof value === "string" && pattern.test(value)) return value;
    const problem =
      value === undefined ? `no "${field}"` : `an invalid "${field}": ${JSON.stringify(value)}`;
    throw new CliError(`'${join(found.folder, "package.json")}' has ${problem}`, {
      hint: `write one such as "${example}"`,
    });
  };
  const name = checked("name", found.manifest.name, PACKAGE_NAME, "my-tool");
  const version = checked("version", found.manifest.version, VERSION, "1.0.0");
  const named = (file: string, names: readonly string[]): Project => {
    const [command = unscoped(name), ...aliases] = names.map((each) =>
      checked("bin", each, COMMAND_NAME, "my-tool"),
    );
    return { ...found, entry: file, name, version, command, aliases };
  };
  const own = commandsOf(found, entry);
  const others = binsOf(found).filter(
    ([command, path]) => !own.includes(command) && isProgram(path),
  );
  const byFile = Map.groupBy(others, ([, path]) => realpathSync(path));
  return [
    named(entry, own),
    ...[...byFile].map(([path, bins]) =>
      named(
        path,
        bins.map(([command]) => command),
      ),
    ),
  ];
}

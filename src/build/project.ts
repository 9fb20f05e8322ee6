import { cpSync, readdirSync, realpathSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../errors.js";
import { type Package, packageOf, packagesAbove } from "./packages.js";

/** The program that is being built. */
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

/** The fields of `package.json` that describe a package, and so hold for what is built from it. */
const DESCRIPTIVE_FIELDS = [
  "description",
  "keywords",
  "license",
  "author",
  "contributors",
  "homepage",
  "repository",
  "bugs",
  "funding",
  "publishConfig",
];

/** A package's name without its scope. */
export function unscoped(name: string): string {
  return name.replace(/^@.*\//, "");
}

/** The names under `bin` that lead to the entry. If none does, a lone name is taken to mean it. */
function commandsOf({ folder, manifest: { bin } }: Package, entry: string): string[] {
  const all = typeof bin === "object" && bin ? Object.entries(bin) : [];
  const matching = all.filter(([, path]) => resolve(folder, String(path)) === entry);
  if (matching.length > 0 || all.length <= 1)
    return (matching.length > 0 ? matching : all).map(([name]) => name);
  const paths = new Set(all.map(([, path]) => path));
  if (paths.size === 1) return all.map(([name]) => name);
  throw new CliError(`no command under "bin" in package.json leads to '${entry}'`, {
    hint: "set the path of the command that you are building to that file",
  });
}

/** Reads the `package.json` that an entry file belongs to. */
export function readProject(file: string): Project {
  const entry = realpathSync(file);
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
  const [command = unscoped(name), ...aliases] = commandsOf(found, entry).map((each) =>
    checked("bin", each, COMMAND_NAME, "my-tool"),
  );
  return { ...found, entry, name, version, command, aliases };
}

/** Writes the `package.json` of a package that is built from the project. */
export function writeManifest(project: Project, folder: string, fields: object): void {
  const { name, version, manifest } = project;
  const described = Object.fromEntries(DESCRIPTIVE_FIELDS.map((key) => [key, manifest[key]]));
  const text = JSON.stringify({ name, version, ...described, ...fields }, null, 2);
  writeFileSync(join(folder, "package.json"), `${text}\n`);
}

/** The `bin` field that makes each of the project's commands run a file. */
export function binField({ command, aliases }: Project, path: string): Record<string, string> {
  return Object.fromEntries([command, ...aliases].map((name) => [name, path]));
}

/** The names of the licence files in a package's folder. */
export function licenseFiles(folder: string): string[] {
  return filesMatching(folder, /^(licen[cs]e|copying|notice)([.-]|$)/i);
}

function filesMatching(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.isDirectory() && pattern.test(entry.name))
    .map((entry) => entry.name)
    .filter((name) => !/\.[cm]?[jt]sx?$/.test(name))
    .sort();
}

/** Copies the project's README and licence into a folder, and gives their names. */
export function copyDocuments(project: Project, folder: string): string[] {
  const names = [
    ...filesMatching(project.folder, /^readme(\.|$)/i),
    ...licenseFiles(project.folder),
  ];
  for (const name of names)
    cpSync(join(project.folder, name), join(folder, name), { dereference: true });
  return names;
}

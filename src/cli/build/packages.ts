import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, relative, sep } from "node:path";
import { CliError } from "../../errors.js";

/** A folder with a `package.json`, and the fields of that file. */
export interface Package {
  readonly folder: string;
  readonly manifest: Record<string, unknown>;
}

function readManifest(path: string): Package["manifest"] {
  try {
    return Object(JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")));
  } catch (cause) {
    throw new CliError(`could not read '${path}'`, { cause });
  }
}

/** The packages that hold a file, nearest first. */
export function* packagesAbove(file: string): Generator<Package> {
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const path = join(folder, "package.json");
    if (existsSync(path)) yield { folder, manifest: readManifest(path) };
    if (folder === dirname(folder)) return;
  }
}

/** The package that a file belongs to. A `package.json` with no name only sets a folder's `type`. */
export function packageOf(file: string): Package | undefined {
  for (const found of packagesAbove(file)) if (found.manifest.name) return found;
  return undefined;
}

/** An installed package. `link` is its path in `node_modules`, which may be a link to `folder`. */
export interface Installed extends Package {
  readonly link: string;
}

/** Finds a package by its name, as an import in a folder would. */
export function findPackage(name: string, from: string): Installed | undefined {
  for (let parent = from; ; parent = dirname(parent)) {
    const link = join(parent, "node_modules", name);
    const path = join(link, "package.json");
    if (existsSync(path)) return { link, folder: realpathSync(link), manifest: readManifest(path) };
    if (parent === dirname(parent)) return undefined;
  }
}

/** The fields of `package.json` that name other packages. */
export const DEPENDENCY_FIELDS = [
  "dependencies",
  "optionalDependencies",
  "peerDependencies",
  "devDependencies",
];

/** The names in these fields of a package's `package.json`. */
export function namesIn({ manifest }: Package, ...fields: string[]): string[] {
  return fields.flatMap((field) => Object.keys(Object(manifest[field])));
}

/** Whether a package says that it works without another. */
export function isOptionalFor(owner: Package, name: string): boolean {
  return (
    namesIn(owner, "optionalDependencies").includes(name) ||
    !!Object(owner.manifest.peerDependenciesMeta)[name]?.optional
  );
}

/** The names of the peer dependencies that a package cannot do without. */
export function requiredPeersOf(owner: Package): string[] {
  return namesIn(owner, "peerDependencies").filter((name) => !isOptionalFor(owner, name));
}

/** A package, and all the installed packages that it needs, however indirectly. */
export function withDependencies(first: Installed): Installed[] {
  const found = new Map([[first.link, first]]);
  for (const each of found.values()) {
    const peers = requiredPeersOf(each);
    for (const name of [...namesIn(each, "dependencies", "optionalDependencies"), ...peers]) {
      const next = findPackage(name, each.folder);
      if (next && !found.has(next.link)) found.set(next.link, next);
    }
  }
  return [...found.values()];
}

/** Whether a path is a folder, or is inside it. */
export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path of a file in this folder of the kit, which is TypeScript unless the kit was packed. */
export function ownFile(name: string): string {
  const { folder } = packageOf(import.meta.path) as Package;
  const source = join(folder, "src/cli/build", `${name}.ts`);
  return existsSync(source) ? source : join(folder, "dist/cli/build", `${name}.js`);
}

/** The file that a module's name leads to from a folder, if it is installed. */
export function resolveOptional(specifier: string, from: string): string | undefined {
  // With no `node_modules` at all, Bun would download the package.
  if (!/^[.#]/.test(specifier) && !isAbsolute(specifier) && !hasPackages(from)) return undefined;
  try {
    return Bun.resolveSync(specifier, from);
  } catch {
    try {
      // A package can export a file for `require` alone.
      return createRequire(join(from, "index.js")).resolve(specifier);
    } catch {
      return undefined;
    }
  }
}

function hasPackages(folder: string): boolean {
  const parent = dirname(folder);
  return existsSync(join(folder, "node_modules")) || (parent !== folder && hasPackages(parent));
}

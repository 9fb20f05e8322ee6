import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError } from "../errors.js";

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

/** The path of a file in this folder of the kit, which is TypeScript unless the kit was packed. */
export function ownFile(name: string): string {
  const { folder } = packageOf(import.meta.path) as Package;
  const source = join(folder, "src/build", `${name}.ts`);
  return existsSync(source) ? source : join(folder, "lib/build", `${name}.js`);
}

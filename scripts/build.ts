import { cpSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { $, step } from "../src/script/index.ts";
import { entries, writeBundles } from "./bundles.ts";

const root = resolve(import.meta.dir, "..");

const RELATIVE_IMPORT = /\b(?:from |import[ (])["'](\.[^"']*)\.js["']/g;

function stemOf(path: string): string {
  return path.replace("./src/", "").replace(/\.ts$/, "");
}

/** Bun runs the bundles. A bundler that asks for `module`, and Node, get the source file by file. */
function conditionsOf({ path, name }: (typeof entries)[number]): object {
  const stem = stemOf(path);
  return {
    types: `./types/${stem}.d.ts`,
    module: `./dist/${stem}.js`,
    bun: name === "index" ? "./dist/index.cjs" : `./dist/${name}.mjs`,
    default: `./dist/${stem}.js`,
  };
}

function builtManifest(): object {
  const { scripts: _scripts, devDependencies: _development, ...kept } = manifest;
  const exports = Object.fromEntries(entries.map((each) => [each.entry, conditionsOf(each)]));
  return {
    ...kept,
    bin: { curtaincall: "./dist/cli.mjs" },
    exports: { ...manifest.exports, ...exports },
    files: ["dist", "types", "docs", "examples", "CONTRIBUTING.md"],
  };
}

/** Writes the declarations of the entry points into `folder`, with those that they import. */
function writeTypes(folder: string): Promise<void> {
  return step("Write the declarations", async ({ tempDir }) => {
    const all = await tempDir();
    await $`${process.execPath} --bun tsc -p tsconfig.build.json --outDir ${all}`.cwd(root);
    const files = new Set(entries.map(({ path }) => `${stemOf(path)}.d.ts`));
    for (const file of files) {
      cpSync(join(all, file), join(folder, file));
      for (const [, stem] of readFileSync(join(all, file), "utf8").matchAll(RELATIVE_IMPORT))
        files.add(join(dirname(file), `${stem}.d.ts`));
    }
  });
}

/** Writes the package as it is packed, with built JavaScript and declarations, into `folder`. */
export async function buildPackage(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await Promise.all([writeTypes(join(folder, "types")), writeBundles(join(folder, "dist"))]);
  await Bun.write(join(folder, "package.json"), `${JSON.stringify(builtManifest(), null, 2)}\n`);
  for (const path of ["README.md", "CONTRIBUTING.md", "LICENSE", "docs", "examples"]) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
}

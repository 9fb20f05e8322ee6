import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { $ } from "../src/script/index.ts";
import { entries, writeBundles } from "./bundles.ts";

const root = resolve(import.meta.dir, "..");

/** Bun runs the bundles. A bundler that asks for `module`, and Node, get the source file by file. */
function conditionsOf({ path, name }: (typeof entries)[number]): object {
  const stem = path.replace("./src/", "").replace(/\.ts$/, "");
  return {
    types: `./types/${stem}.d.ts`,
    module: `./lib/${stem}.js`,
    bun: name === "index" ? "./dist/index.cjs" : `./dist/${name}.mjs`,
    default: `./lib/${stem}.js`,
  };
}

function builtManifest(): object {
  const { scripts: _scripts, devDependencies: _development, ...kept } = manifest;
  const exports = Object.fromEntries(entries.map((each) => [each.entry, conditionsOf(each)]));
  return {
    ...kept,
    bin: { curtaincall: "./dist/cli.mjs" },
    exports: { ...manifest.exports, ...exports },
    files: ["dist", "lib", "types", "docs", "examples"],
  };
}

/** Writes the package as it is packed, with built JavaScript and declarations, into `folder`. */
export async function buildPackage(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await writeBundles(join(folder, "dist"));
  const tsc = [process.execPath, "--bun", "tsc", "-p", "tsconfig.build.json"];
  await $`${tsc} --outDir ${join(folder, "lib")} --declarationDir ${join(folder, "types")}`.cwd(
    root,
  );
  await Bun.write(join(folder, "package.json"), `${JSON.stringify(builtManifest(), null, 2)}\n`);
  for (const path of ["README.md", "CONTRIBUTING.md", "LICENSE", "docs", "examples"]) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
}

import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import manifest from "../package.json" with { type: "json" };
import { entries, writeBundles } from "./bundles.ts";

const root = resolve(import.meta.dir, "..");

/** Bun runs the core's bytecode form. A bundler that asks for `module` is spared the detour. */
const CORE = { module: "./dist/index.js", bun: "./dist/index.cjs", default: "./dist/index.js" };

function builtManifest(): object {
  const { scripts: _scripts, devDependencies: _development, ...kept } = manifest;
  const exports = entries.map(({ entry, path, name }) => [
    entry,
    {
      types: path.replace("./src/", "./types/").replace(/\.ts$/, ".d.ts"),
      ...(name === "index" ? CORE : { default: `./dist/${name}.js` }),
    },
  ]);
  return {
    ...kept,
    bin: { curtaincall: "./dist/cli.js" },
    exports: { ...manifest.exports, ...Object.fromEntries(exports) },
    imports: { "#core": CORE },
    files: ["dist", "types", "docs"],
  };
}

/** Writes the package as it is packed, with built JavaScript and declarations, into `folder`. */
export async function buildPackage(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await writeBundles(join(folder, "dist"));
  const tsc = [process.execPath, "--bun", "tsc", "-p", "tsconfig.build.json"];
  await Bun.$`${tsc} --outDir ${join(folder, "types")}`.cwd(root);
  await Bun.write(join(folder, "package.json"), `${JSON.stringify(builtManifest(), null, 2)}\n`);
  for (const path of ["README.md", "LICENSE", "docs"]) {
    cpSync(join(root, path), join(folder, path), { recursive: true });
  }
}

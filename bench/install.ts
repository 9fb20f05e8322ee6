import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pack } from "../scripts/pack.ts";
import { $ } from "../src/script/index.ts";
import { bun, US } from "./tables.ts";
import { TEMPLATES, writeTree } from "./trees.ts";

export const repository = resolve(import.meta.dir, "..");

/** The flags that the manual gives for compiling by hand. */
export const FAST_BINARY = "--splitting --conditions=module --bytecode --format=esm";

/** A copy of the kit whose bytecode is refused, as it is by another version of Bun. */
function addStaleCopy(folder: string): void {
  const kit = `node_modules/${US}`;
  const cwd = join(folder, "stale", kit);
  cpSync(join(folder, kit), cwd, { recursive: true });
  for (const file of new Bun.Glob("dist/*.jsc").scanSync({ cwd, absolute: true })) {
    // The file starts with the engine's version.
    writeFileSync(file, readFileSync(file).fill(1, 0, 4));
  }
}

/** Installs the peers and the packed kit, with its other forms under `stale/` and `git/`. */
export async function install(folder: string): Promise<void> {
  const copy = (path: string, into = ".") =>
    cpSync(join(import.meta.dir, path), join(folder, into, path), { recursive: true });
  copy("package.json");
  copy("bun.lock");
  copy("scripts");
  for (const into of [".", "stale", "git"]) {
    copy("greet", into);
    copy("programs", into);
  }
  await $`${bun} install --frozen-lockfile && ${bun} add ${await pack(folder)}`.cwd(folder).quiet();
  addStaleCopy(folder);
  await Bun.write(join(folder, "git/package.json"), "{}");
  await $`${bun} add git+file://${repository}`.cwd(join(folder, "git")).quiet();
  await Bun.write(join(folder, "greet.config.json"), '{ "name": "world" }\n');
  for (const kit of Object.keys(TEMPLATES)) await writeTree(join(folder, `${kit}-200`), kit, 200);
  await writeTree(join(folder, `${US}-2000`), US, 2000);
}

/** Compiles a program, and gives the binary's path. */
export async function compile(folder: string, file: string, flags = ""): Promise<string> {
  const binary = `bin/${Bun.hash(file + flags)}`;
  const words = flags.split(" ").filter(Boolean);
  await $`${bun} build --compile ${file} ${words} --outfile ${binary}`.cwd(folder).quiet();
  return binary;
}

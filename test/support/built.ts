import { cpSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { currentTarget } from "../../src/cli/build/targets.ts";
import { cached } from "./cache.ts";
import { install, once, packedFolder, packedProject } from "./packed.ts";
import { BUN, must, ROOT, run, scratch } from "./processes.ts";

export const TARGET = currentTarget();
export const curtaincall = join(await packedProject(), "node_modules/.bin/curtaincall");
/** The same, for tests that do not look at how well an archive is compressed. */
export const quickCurtaincall = [
  BUN,
  "--preload",
  join(import.meta.dir, "quick-gzip.cjs"),
  curtaincall,
];

/** A project for the packed kit, named `app` unless `manifest` says otherwise. */
export function project(files, manifest = {}) {
  const text = JSON.stringify({ name: "app", version: "1.2.3", ...manifest });
  return packedFolder({ "package.json": text, ...files });
}

/** A project that holds the programs in `fixtures/`. */
export async function fixtureProject(manifest) {
  const cwd = await project({}, manifest);
  cpSync(join(ROOT, "test/support/fixtures"), cwd, { recursive: true });
  return cwd;
}

/** Builds a project into a folder outside it, from which no package can be found. */
export async function build(cwd, ...words) {
  const out = scratch();
  await must([curtaincall, "build", ...words, "--out", out], { cwd });
  return out;
}

/** Arranges the npm format as `npm install -g` would. Gives the launcher and the executable. */
export function nest(out, target = TARGET) {
  const platform = join(out, `npm/app/node_modules/app-${target}`);
  mkdirSync(dirname(platform), { recursive: true });
  renameSync(join(out, `npm/app-${target}`), platform);
  return { launcher: join(out, "npm/app/launcher.cjs"), executable: join(platform, "bin/app") };
}

/** Installs packages that only these tests need, and gives their `node_modules`, which is shared. */
export async function installTools(dependencies) {
  const folder = await cached("tools", dependencies, (draft) => install(draft, { dependencies }));
  return join(folder, "node_modules");
}

/** The oldest Node that the launcher supports, and one that has `process.execve`. */
export const nodes = once(async () => {
  const node = `npm:node-linux-${process.arch}`;
  const folder = await installTools({ old: `${node}@20.20.2`, new: `${node}@26.10.0` });
  return { old: join(folder, "old/bin/node"), new: join(folder, "new/bin/node") };
});

/** The words that run a launcher in each of its ways of starting the program. */
export async function runtimes() {
  const node = await nodes();
  return {
    "Node 20": [node.old],
    "Node 26": [node.new],
    Bun: [BUN],
  };
}

export const FORMATS = ["bundle", "npm", "binary"];

/**
 * Builds `entry` far from its project, and gives the program's path and what the build said. The
 * packages that the result depends on are linked in, as an install would put them there.
 */
export async function builtAs(format, cwd, entry, ...flags) {
  const out = scratch();
  const argv = [...quickCurtaincall, "build", entry, "--format", format, "--out", out, ...flags];
  const { status, stderr } = await run(argv, { cwd });
  if (status !== 0) return { status, stderr, out };
  if (format === "binary") {
    await must(["tar", "xzf", `app-1.2.3-${TARGET}.tar.gz`], { cwd: out });
    return { status, stderr, out, app: join(out, "app") };
  }
  const folder = format === "npm" ? join(out, `npm/app-${TARGET}`) : out;
  const { bin, dependencies = {} } = await Bun.file(join(folder, "package.json")).json();
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(folder, "node_modules", name)), { recursive: true });
    symlinkSync(join(cwd, "node_modules", name), join(folder, "node_modules", name));
  }
  return { status, stderr, out, app: join(folder, bin?.app ?? "bin/app") };
}

/** The warnings among a build's messages. */
export const warningsIn = (stderr) => stderr.match(/(?<=^warning: ).*/gm) ?? [];

import { cpSync } from "node:fs";
import { join } from "node:path";
import { currentTarget } from "../src/cli/build/targets.ts";
import { $ } from "../src/script/index.ts";
import { compile, FAST_BINARY } from "./install.ts";
import type { Results } from "./measure.ts";
import {
  type Bench,
  bun,
  greeting,
  median,
  printing,
  ratio,
  row,
  table,
  time,
  US,
} from "./tables.ts";

const PEER = "programs/extras-cac.ts";
const hello = (...argv: string[]) => printing("Hello world!", ...argv, "--name", "world");

/** Builds a program with the packed kit's own executable, and gives the output's folder. */
export async function build(folder: string, file: string, format: string): Promise<string> {
  const project = join(folder, "built", `${Bun.hash(file)}`);
  await Bun.write(join(project, "package.json"), '{ "name": "app", "version": "1.0.0" }');
  cpSync(join(folder, file), join(project, "app.ts"));
  const curtaincall = join(folder, "node_modules/.bin", US);
  await $`${bun} ${curtaincall} build app.ts --format ${format}`.cwd(project).quiet();
  return join(project, "dist");
}

/** Lays out the npm format as `npm install -g` does, and gives the launcher and its executable. */
async function installed(folder: string, file: string): Promise<[string, string]> {
  const packages = join(await build(folder, file, "npm"), "npm");
  const platform = `app-${currentTarget()}`;
  const nested = join(packages, "app/node_modules", platform);
  cpSync(join(packages, platform), nested, { recursive: true });
  return [join(packages, "app/launcher.cjs"), join(nested, "bin/app")];
}

function fastest(results: Results, ...names: string[]): string {
  return names.toSorted((a, b) => median(results, a) - median(results, b))[0] as string;
}

/** What `curtaincall build` writes, beside cac with clack and picocolors at their fastest. */
export async function built(bench: Bench): Promise<void> {
  const { folder } = bench;
  const bundle = async (file: string) => join(await build(folder, file, "bundle"), "bundle/app.js");
  table("Built program", "Beside", "To that");

  const greetings = await time(bench, {
    bundle: greeting(bun, await bundle(`greet/${US}.ts`)),
    source: greeting(bun, `greet/${US}.ts`),
  });
  row(
    "The greeting, as a bundle",
    "The same from the installed package",
    ratio(greetings, "bundle", "source"),
  );

  await $`${bun} build ${PEER} --target=bun --minify --bytecode --outdir peer`.cwd(folder).quiet();
  const bundles = await time(bench, {
    it: hello(bun, await bundle("programs/extras.ts")),
    peer: hello(bun, "peer/extras-cac.js"),
  });
  row("With colours and prompts, as a bundle", "The peer's bundle", ratio(bundles, "it", "peer"));

  const [launcher, executable] = await installed(folder, "programs/extras.ts");
  const binaries = await time(bench, {
    it: hello(executable),
    cjs: hello(await compile(folder, PEER, "--minify --bytecode")),
    esm: hello(await compile(folder, PEER, `--minify ${FAST_BINARY}`)),
  });
  row(
    "The same, as a binary",
    "The peer's fastest binary",
    ratio(binaries, "it", fastest(binaries, "cjs", "esm")),
  );

  row("The same", "The peer's binary, with the same flags", ratio(binaries, "it", "esm"));

  const node = Bun.which("node");
  if (!node) return;
  await Bun.write(join(folder, "empty.cjs"), "");
  const launched = await time(bench, {
    launcher: hello(node, launcher),
    executable: hello(executable),
    empty: printing("", node, "empty.cjs"),
  });
  const parts = median(launched, "empty") + median(launched, "executable");
  const version = (await $`${node} --version`.text()).trim();
  row(
    `The same, through the npm launcher on Node ${version}`,
    "An empty Node script plus the binary",
    (median(launched, "launcher") / parts).toFixed(2),
  );
}

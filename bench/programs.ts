import { compile, FAST_BINARY } from "./install.ts";
import {
  type Bench,
  bun,
  type Case,
  greeting,
  printing,
  ratio,
  row,
  table,
  time,
  US,
} from "./tables.ts";

const hello = (...argv: string[]) => printing("Hello world!", ...argv);
const NAME = ["--name", "world"];

/** Programs that do what real ones do, each beside the greeting and beside what it replaces. */
export async function realPrograms(bench: Bench): Promise<void> {
  table("Work", "To the greeting", "Beside", "To that");
  const compare = async (label: string, it: Case, peerName: string, peer: Case, base?: Case) => {
    const results = await time(bench, { it, peer, base: base ?? greeting(bun, `greet/${US}.ts`) });
    row(label, ratio(results, "it", "base"), peerName, ratio(results, "it", "peer"));
  };
  const cac = "cac, clack and picocolors";
  const extras = (folder: string) => hello(bun, `${folder}/programs/extras.ts`, ...NAME);
  const cacExtras = hello(bun, "programs/extras-cac.ts", ...NAME);
  await compare("Imports colours, prompts and the banner", extras("."), cac, cacExtras);

  const inColor = ({ argv }: Case) => ({
    ...printing("\x1b[32mHello world!", ...argv),
    atTerminal: true,
  });
  await compare(
    "The same, printing colour at a terminal",
    inColor(extras(".")),
    cac,
    inColor(cacExtras),
    {
      ...greeting(bun, `greet/${US}.ts`),
      atTerminal: true,
    },
  );
  for (const [label, copy] of [
    ["packed by another Bun", "stale"],
    ["from a git install", "git"],
  ] as const) {
    const base = greeting(bun, `${copy}/greet/${US}.ts`);
    await compare(`The same in a pipe, ${label}`, extras(copy), cac, cacExtras, base);
  }
  for (const [label, flags] of [
    ["no flags", ""],
    ["the manual's flags", FAST_BINARY],
  ]) {
    const binary = (file: string) => compile(bench.folder, file, flags);
    await compare(
      `The same, compiled with ${label}`,
      hello(await binary("programs/extras.ts"), ...NAME),
      cac,
      hello(await binary("programs/extras-cac.ts"), ...NAME),
      greeting(await binary(`greet/${US}.ts`)),
    );
  }

  const program = (name: string) => hello(bun, `programs/${name}.ts`);
  await compare(
    "Reads a small config file",
    program("config"),
    "cac and cosmiconfig",
    program("config-cac"),
  );
  await compare(
    "One `tempDir` and one `spawn`",
    program("resources"),
    "By hand, with no guard",
    program("resources-by-hand"),
  );

  const app = [bun, `${US}-200/app.ts`];
  const one = printing("cmd150 x", ...app, "cmd150", "--opt3", "x");
  for (const [label, line, word, expected] of [
    ["a command of 200", "app cmd15", "cmd15", "cmd159"],
    ["a flag of one of 200", "app cmd150 --op", "--op", "--opt19"],
  ] as const) {
    const request = printing(expected, ...app, "completion", "bash", "--", line, word);
    await compare(`Completes ${label}`, request, "Running one of them", one);
  }
}

import { join } from "node:path";
import { compile, FAST_BINARY, repository } from "./install.ts";
import { peakMemory } from "./measure.ts";
import {
  type Bench,
  bun,
  type Case,
  greeting,
  median,
  printing,
  ratio,
  row,
  table,
  time,
  US,
} from "./tables.ts";
import { TEMPLATES } from "./trees.ts";

const KITS = Object.keys(TEMPLATES);
const empty = greeting(bun, "greet/empty.ts");
const greeter = (kit: string) => [bun, `greet/${kit}.ts`];
const app = (kit: string, size = 200) => [bun, `${kit}-${size}/app.ts`];

const refuses: Case["isRight"] = (out, err) =>
  !out.includes("Hello undefined") &&
  /required|missing|not enough|expected|too few/i.test(out + err);

/** The same small programs in every kit. */
export async function peers(bench: Bench): Promise<void> {
  const few = { ...bench, rounds: bench.rounds / 5 };
  const race = (how: Bench, caseOf: (kit: string) => Case) =>
    time(how, { empty, ...Object.fromEntries(KITS.map((kit) => [kit, caseOf(kit)])) });
  const races = {
    Greeting: await race(bench, (kit) => greeting(...greeter(kit))),
    Help: await race(bench, (kit) => printing("Shout it", ...greeter(kit), "--help")),
    "Usage error": await race(bench, (kit) => ({
      argv: [...greeter(kit), "--loud"],
      isRight: refuses,
    })),
    "One of 200": await race(few, (kit) =>
      printing("cmd150 x", ...app(kit), "cmd150", "--opt3", "x"),
    ),
    "Help of 200": await race(few, (kit) => printing("Run cmd199", ...app(kit), "--help")),
  };
  table("Kit", ...Object.keys(races), "Memory");
  const memory = ({ argv }: Case) => peakMemory(argv, bench.folder);
  for (const kit of KITS) {
    const times = Object.values(races).map((results) => ratio(results, kit, "empty"));
    row(kit, ...times, (memory(greeting(...greeter(kit))) / memory(empty)).toFixed(2));
  }

  const base = median(races.Greeting, "empty");
  const overhead = (kit: string) => median(races.Greeting, kit) - base;
  const [best = US] = KITS.filter((kit) => kit !== US).sort((a, b) => overhead(a) - overhead(b));
  console.log(`\nThe empty script takes ${base.toFixed(1)} ms.`);
  console.log(
    `The greeting has ${(overhead(US) / overhead(best)).toFixed(2)} of ${best}'s overhead.`,
  );
}

/** How the kit scales, and how its other forms start. */
export async function scaling(bench: Bench): Promise<void> {
  table("Measure", "Ratio");
  const compare = async (label: string, it: Case, base: Case, rounds = bench.rounds) =>
    row(label, ratio(await time({ ...bench, rounds }, { it, base }), "it", "base"));
  const few = bench.rounds / 5;
  const many = (count: number) => greeting(...greeter(US), ...Array(count).fill("-l"));
  await compare("100,000 arguments, to 10,000", many(100_000), many(10_000), few);
  const sized = (size: number, word: string) => printing("cmd150", ...app(US, size), word);
  await compare(
    "One of 2,000 commands, to one of 200",
    sized(2000, "cmd150"),
    sized(200, "cmd150"),
    few,
  );
  await compare(
    "Help of 2,000 commands, to that of 200",
    sized(2000, "--help"),
    sized(200, "--help"),
    few,
  );
  const tsc = (kit: string, size = 200) =>
    printing("", bun, join(repository, "node_modules/typescript/bin/tsc"), "-p", `${kit}-${size}`);
  await compare("`tsc` on 200 commands, to stricli's", tsc(US), tsc("stricli"), few / 4);
  await compare("`tsc` on 2,000 commands, without error, to 200", tsc(US, 2000), tsc(US), 3);
  for (const [label, copy] of [
    ["packed by another Bun", "stale"],
    ["from a git install", "git"],
  ]) {
    await compare(
      `Greeting ${label}, to the empty script`,
      greeting(bun, `${copy}/greet/${US}.ts`),
      empty,
    );
  }
  for (const [label, flags] of [
    ["the manual's flags", FAST_BINARY],
    ["no flags", ""],
  ]) {
    const binary = async (name: string) =>
      greeting(await compile(bench.folder, `greet/${name}.ts`, flags));
    await compare(
      `Greeting compiled with ${label}, to the empty script compiled`,
      await binary(US),
      await binary("empty"),
    );
  }
}

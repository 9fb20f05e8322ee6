import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join, resolve } from "node:path";
import { pack } from "../scripts/pack.ts";
import { FAST_BINARY } from "../src/cli/starter.ts";
import { defineCommand, parseAsInteger, runMain } from "../src/index.ts";
import { type Figures, measure, peakMemory, type Subject } from "./measure.ts";
import { TEMPLATES, writeTree } from "./trees.ts";

const US = "curtaincall";
const KITS = Object.keys(TEMPLATES);
const GREETING = ["world", "--loud", "--times", "2"];
const bun = process.execPath;
const repository = resolve(import.meta.dir, "..");

type Results = Map<string, Figures>;
type Check = Subject["isRight"];

const greets: Check = (out, _, status) => status === 0 && out === "HELLO WORLD!\nHELLO WORLD!\n";
const prints =
  (text: string): Check =>
  (out, _, status) =>
    status === 0 && out.includes(text);
const refuses: Check = (out, err) =>
  !out.includes("Hello undefined") &&
  /required|missing|not enough|expected|too few/i.test(out + err);

const subject = (name: string, argv: string[], isRight: Check): Subject => ({
  name,
  argv,
  isRight,
});
const of = (results: Results, name: string) => results.get(name) as Figures;
const row = (...cells: string[]) => console.log(`| ${cells.join(" | ")} |`);

function table(...headings: string[]): void {
  console.log();
  row(...headings);
  row(...headings.map(() => "---"));
}

/** A copy of the kit whose bytecode is refused, as it is by another version of Bun. */
function addStaleCopy(folder: string): void {
  const kit = `node_modules/${US}`;
  cpSync(join(folder, kit), join(folder, "stale", kit), { recursive: true });
  cpSync(join(folder, `greet/${US}.ts`), join(folder, "stale/greet.ts"));
  const bytecode = join(folder, "stale", kit, "dist/index.cjs.jsc");
  // The file starts with the engine's version.
  writeFileSync(bytecode, readFileSync(bytecode).fill(1, 0, 4));
}

/** Installs the peers and the packed kit, and a copy of the unbuilt kit as a git URL gives it. */
async function install(folder: string): Promise<void> {
  for (const path of ["package.json", "bun.lock", "greet"]) {
    cpSync(join(import.meta.dir, path), join(folder, path), { recursive: true });
  }
  await Bun.$`${bun} install --frozen-lockfile && ${bun} add ${await pack(folder)}`
    .cwd(folder)
    .quiet();
  addStaleCopy(folder);
  cpSync(join(folder, `greet/${US}.ts`), join(folder, "git/greet.ts"));
  await Bun.write(join(folder, "git/package.json"), "{}");
  await Bun.$`${bun} add git+file://${repository}`.cwd(join(folder, "git")).quiet();
  for (const name of ["empty", US]) {
    await Bun.$`${bun} build --compile greet/${name}.ts --outfile bin/${name}`.cwd(folder).quiet();
    const tuned = [...FAST_BINARY.split(" "), `--outfile=bin/${name}-tuned`];
    await Bun.$`${bun} build --compile greet/${name}.ts ${tuned}`.cwd(folder).quiet();
  }
}

async function bench(folder: string, rounds: number): Promise<void> {
  await install(folder);
  const tree = (kit: string, size = 200) => join(folder, `${kit}-${size}`);
  for (const kit of KITS) await writeTree(tree(kit), kit, 200);
  await writeTree(tree(US, 2000), US, 2000);

  const empty = subject("empty", [bun, "greet/empty.ts"], greets);
  const time = (subjects: Subject[], count = rounds) => measure(subjects, count, folder);
  const race = (file: (kit: string) => string, words: string[], check: Check, count?: number) =>
    time([empty, ...KITS.map((kit) => subject(kit, [bun, file(kit), ...words], check))], count);
  const greeter = (kit: string) => `greet/${kit}.ts`;
  const app = (kit: string, size?: number) => `${tree(kit, size)}/app.ts`;
  const few = Math.ceil(rounds / 5);
  const races = {
    Greeting: race(greeter, GREETING, greets),
    Help: race(greeter, ["--help"], prints("Shout it")),
    "Usage error": race(greeter, ["--loud"], refuses),
    "One of 200": race(app, ["cmd150", "--opt3", "x"], prints("cmd150 x"), few),
    "Help of 200": race(app, ["--help"], prints("Run cmd199"), few),
  };

  const { Greeting: greeting } = races;
  console.log(`Bun ${Bun.version}, ${process.platform}, ${cpus().length} x ${cpus()[0]?.model}`);
  console.log(`The empty script takes ${of(greeting, "empty").median.toFixed(1)} ms.`);
  const ratio = (results: Results, name: string, base = "empty") => {
    const { median, low, high } = of(results, name);
    const unit = of(results, base).median;
    return `${(median / unit).toFixed(2)} ±${((high - low) / 2 / unit).toFixed(2)}`;
  };
  table("Kit", ...Object.keys(races), "Memory");
  for (const kit of KITS) {
    const memory =
      peakMemory([bun, greeter(kit), ...GREETING], folder) / peakMemory(empty.argv, folder);
    row(kit, ...Object.values(races).map((results) => ratio(results, kit)), memory.toFixed(2));
  }

  table("Measure", "Ratio");
  const overhead = (kit: string) => of(greeting, kit).median - of(greeting, "empty").median;
  const [best] = KITS.filter((kit) => kit !== US).sort((a, b) => overhead(a) - overhead(b));
  row(
    `Greeting's overhead, to the best peer's (${best})`,
    (overhead(US) / overhead(best as string)).toFixed(2),
  );

  const compare = (
    label: string,
    argv: [string[], Check],
    base: [string[], Check],
    count?: number,
  ) =>
    row(
      label,
      ratio(time([subject("it", ...argv), subject("base", ...base)], count), "it", "base"),
    );
  const greet: [string[], Check] = [[bun, greeter(US), ...GREETING], greets];
  const tab = (line: string) => [
    bun,
    app(US),
    "completion",
    "bash",
    "--",
    line,
    line.split(" ").at(-1) as string,
  ];
  compare(
    "Completing a command of 200, to the greeting",
    [tab("app cmd15"), prints("cmd159")],
    greet,
  );
  compare(
    "Completing a flag of one, to the greeting",
    [tab("app cmd150 --op"), prints("--opt19")],
    greet,
  );
  const many = (count: number): [string[], Check] => [
    [...greet[0], ...Array(count).fill("-l")],
    greets,
  ];
  compare("100,000 arguments, to 10,000", many(100_000), many(10_000), few);
  const sized = (size: number, ...words: string[]): [string[], Check] => [
    [bun, app(US, size), ...words],
    prints("cmd150"),
  ];
  compare("One of 2,000 commands, to one of 200", sized(2000, "cmd150"), sized(200, "cmd150"), few);
  compare(
    "Help of 2,000 commands, to that of 200",
    sized(2000, "--help"),
    sized(200, "--help"),
    few,
  );
  const tsc = (kit: string, size?: number): [string[], Check] => [
    [bun, join(repository, "node_modules/typescript/bin/tsc"), "-p", tree(kit, size)],
    prints(""),
  ];
  compare("`tsc` on 200 commands, to stricli's", tsc(US), tsc("stricli"), Math.ceil(few / 2));
  compare("`tsc` on 2,000 commands, without error, to 200", tsc(US, 2000), tsc(US), 3);
  for (const [label, copy] of [
    ["packed by another Bun", "stale"],
    ["from a git install", "git"],
  ]) {
    compare(
      `Greeting ${label}, to the empty script`,
      [[bun, `${copy}/greet.ts`, ...GREETING], greets],
      [[...empty.argv], greets],
    );
  }
  for (const [label, suffix] of [
    ["with the starter's flags", "-tuned"],
    ["with no flags", ""],
  ]) {
    compare(
      `Greeting compiled ${label}, to the empty script compiled`,
      [[`bin/${US}${suffix}`, ...GREETING], greets],
      [[`bin/empty${suffix}`], greets],
    );
  }
}

await runMain(
  defineCommand({
    meta: { name: "bench", description: "Time the packed kit beside its peers" },
    args: {
      rounds: parseAsInteger.withRange(1).withDefault(200).withDescription("Runs of each program"),
    },
    run: async ({ args, tempDir }) => bench(await tempDir(), args.rounds),
  }),
);

import { existsSync } from "node:fs";
import { type Bench, bun, median, printing, ratio, row, table, time, US } from "./tables.ts";

const WAYS = { [US]: US, "`Bun.$`": "bun", execa: "execa", zx: "zx", dax: "dax" };
/** Two programs, a builtin and a program, and one that needs the shell. */
const PIPELINES = ["/bin/echo a | tr a b", "echo a | tr a b", "/bin/echo a 2>&1 | tr a b"];
const script = (name: string, count: number) =>
  printing("done", bun, `scripts/${name}.ts`, `${count}`);
const mebibytes = (kibibytes: number) => `${(kibibytes / 1024).toFixed(0)} MiB`;

/** `$` beside the other ways to run commands, all on Bun. */
export async function scripts(bench: Bench): Promise<void> {
  const race = (count: number, rounds: number) => {
    const names = [...Object.values(WAYS), "by-hand"];
    return time(
      { ...bench, rounds },
      Object.fromEntries(names.map((name) => [name, script(name, count)])),
    );
  };
  const races = [await race(1, bench.rounds / 2), await race(100, bench.rounds / 10)];
  table("To `Bun.spawn` by hand", "One command", "100 commands");
  for (const [label, name] of Object.entries(WAYS))
    row(label, ...races.map((results) => ratio(results, name, "by-hand")));

  const COUNT = 20;
  table("Milliseconds for each further one", US, "`Bun.$`", "Difference");
  for (const line of PIPELINES) {
    const run = (name: string, count: number) =>
      printing("done", bun, `scripts/pipeline-${name}.ts`, `${count}`, line);
    const results = await time(
      { ...bench, rounds: bench.rounds / 10 },
      {
        ours: run(US, COUNT + 1),
        oursOnce: run(US, 1),
        buns: run("bun", COUNT + 1),
        bunsOnce: run("bun", 1),
      },
    );
    const each = (name: string) => (median(results, name) - median(results, `${name}Once`)) / COUNT;
    const figures = [each("ours"), each("buns"), each("ours") - each("buns")];
    row(`\`${line.replaceAll("|", "\\|")}\``, ...figures.map((figure) => figure.toFixed(1)));
  }
  console.log();

  for (const bytes of [1e8, 1e9]) {
    const flood = `"$0" -f %M "$1" scripts/flood.ts ${bytes} | wc -c`;
    const { stdout, stderr } = Bun.spawnSync(["sh", "-c", flood, "/usr/bin/time", bun], {
      cwd: bench.folder,
    });
    if (Number(`${stdout}`) !== bytes)
      throw new Error(`the output did not arrive whole:\n${stderr}`);
    console.log(`Passing on ${bytes / 1e6} MB peaks at ${mebibytes(Number(`${stderr}`))}.`);
  }
}

/** What finished children cost a long run, and its guard. */
export async function children({ folder }: Bench): Promise<void> {
  table("Finished children", "The program's memory", "The guard's", "Recovery after `kill -9`");
  for (const count of [100, 10_000, 100_000]) {
    const { stdout } = Bun.spawnSync([bun, "scripts/children.ts", `${count}`], { cwd: folder });
    const start = performance.now();
    const seen = JSON.parse(`${stdout}`) as { folder: string; own: number; guard: number };
    while (existsSync(seen.folder)) await Bun.sleep(1);
    const recovery = `${(performance.now() - start).toFixed(0)} ms`;
    row(count.toLocaleString("en"), mebibytes(seen.own), mebibytes(seen.guard), recovery);
  }
}

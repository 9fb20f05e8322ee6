import { existsSync } from "node:fs";
import { type Bench, bun, median, printing, ratio, row, table, time, US } from "./tables.ts";

const WAYS = { [US]: US, "`Bun.$`": "bun", execa: "execa", zx: "zx", dax: "dax" };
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
  const pipelines = await time(
    { ...bench, rounds: bench.rounds / 10 },
    {
      ours: script(`pipeline-${US}`, COUNT + 1),
      oursOnce: script(`pipeline-${US}`, 1),
      buns: script("pipeline-bun", COUNT + 1),
      bunsOnce: script("pipeline-bun", 1),
    },
  );
  const each = (name: string) =>
    (median(pipelines, name) - median(pipelines, `${name}Once`)) / COUNT;
  console.log(
    `\nEach further pipeline takes ${each("ours").toFixed(1)} ms, and in Bun.$ ${each("buns").toFixed(1)} ms.`,
  );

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

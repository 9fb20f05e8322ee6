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
  const jobs = await time(
    { ...bench, rounds: bench.rounds / 5 },
    { [US]: script(`jobs-${US}`, COUNT), execa: script("jobs-execa", COUNT) },
  );
  table("Jobs", US, "execa", "Ratio");
  row(
    `${COUNT} steps that each start a job, wait for its first line and end it`,
    ...[US, "execa"].map((name) => `${median(jobs, name).toFixed(0)} ms`),
    ratio(jobs, US, "execa"),
  );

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

/** What it costs to cancel many parallel steps, for the program and for its guard. */
export async function cancel({ folder }: Bench): Promise<void> {
  const RUNS = 5;
  const middle = (values: number[]) => values.toSorted((a, b) => a - b)[RUNS >> 1] as number;
  const linesOf = (count: number, signal: string) => {
    const argv = [bun, "scripts/cancel.ts", `${count}`, signal];
    return `${Bun.spawnSync(argv, { cwd: folder, stderr: "ignore" }).stdout}`.split("\n");
  };
  table("Parallel steps", "CPU after SIGTERM", "Peak memory", "Recovery after `kill -9`");
  for (const count of [125, 500, 1000]) {
    const runs: { cpuMs: number; peak: number; recoveryMs: number }[] = [];
    while (runs.length < RUNS) {
      const { cleaned, cpuMs, peak } = JSON.parse(linesOf(count, "SIGTERM")[1] as string);
      if (cleaned !== count) throw new Error(`only ${cleaned} of ${count} steps were cleaned up`);
      const [temporary] = linesOf(count, "SIGKILL");
      const start = performance.now();
      while (existsSync(temporary as string)) await Bun.sleep(1);
      runs.push({ cpuMs, peak, recoveryMs: performance.now() - start });
    }
    row(
      count.toLocaleString("en"),
      `${middle(runs.map(({ cpuMs }) => cpuMs)).toFixed(0)} ms`,
      mebibytes(middle(runs.map(({ peak }) => peak))),
      `${middle(runs.map(({ recoveryMs }) => recoveryMs)).toFixed(0)} ms`,
    );
  }
}

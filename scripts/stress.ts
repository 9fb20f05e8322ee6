import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CliError, defineCommand, parseAsEnum, parseAsInteger, runMain } from "../src/index.ts";
import { checkRules } from "./rules/check.ts";
import { processesWith, seeded } from "./stress-tools.ts";

const STATUS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129, SIGKILL: 137 } as const;
const SIGNALS = Object.keys(STATUS) as (keyof typeof STATUS)[];
/** Those of `stress-subject.ts`, which take turns. */
const SCENARIOS = [
  "plain",
  "writers",
  "daemons",
  "all",
  "nested",
  "script",
  "bare",
  "undo",
  "bare-undo",
];
/** How long a guard may take before what it has not released counts as leaked. */
const PATIENCE_MS = 15_000;

/** What went wrong over all runs, and how many of them were interrupted, killed and undone. */
export type Counts = Record<
  | "runs"
  | "interrupted"
  | "killed"
  | "leakedFolders"
  | "survivors"
  | "repeated"
  | "missed"
  | "undone"
  | "wronglyUndone"
  | "wrongStatus",
  number
>;

/**
 * Whether rollbacks kept their promise: either the work is whole and none has run, or the run did
 * not succeed and all have run.
 */
function isAllOrNothing(events: readonly string[], status: number): boolean {
  const pending = events.filter((event) => event.startsWith("pending rollback"));
  if (!events.some((event) => event.startsWith("ran rollback")))
    return pending.length === 0 || events.includes("whole");
  return status !== 0 && pending.every((event) => events.includes(event.replace("pending", "ran")));
}

/** Runs the subject once, and gives how long it took. `blow` is the signal and when it comes. */
async function trial(
  counts: Counts,
  scenario: string,
  blow?: [keyof typeof STATUS, number, boolean],
): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), "stress-"));
  const [log, temporary] = [join(folder, "log"), join(folder, "tmp")];
  const seconds = `600.${Bun.hash(folder)}`;
  mkdirSync(temporary);
  writeFileSync(log, "");
  const child = Bun.spawn(
    [process.execPath, join(import.meta.dir, "stress-subject.ts"), scenario, "outer"],
    {
      env: { PATH: process.env.PATH, TMPDIR: temporary, STRESS_LOG: log, STRESS_SECONDS: seconds },
      detached: true,
      stderr: "ignore",
    },
  );
  await child.stdout.getReader().read();
  const start = performance.now();
  const [signal, delay, wholeGroup] = blow ?? [];
  if (signal) {
    await Promise.race([Bun.sleep(delay as number), child.exited]);
    const isRunning = child.exitCode === null;
    if (isRunning && wholeGroup) process.kill(-child.pid, signal);
    else child.kill(signal);
  }
  const status = await child.exited;
  const time = performance.now() - start;
  // Unless it died of a signal, a program has removed its folders by the time that it exits.
  if (!child.signalCode && scenario !== "nested")
    counts.leakedFolders += readdirSync(temporary).length;

  // A nested program's guard has neither variable, but is at work while anything is left.
  const isBusy = () =>
    alive().length > 0 || (scenario === "nested" && readdirSync(temporary).length > 0);
  const alive = () => processesWith(`STRESS_LOG=${log}`, `CURTAINCALL_GUARD=${child.pid}`, seconds);
  // Twice in a row, because a process shows no environment while it is starting a program.
  for (let quiet = 0; quiet < 2 && performance.now() - start < PATIENCE_MS; await Bun.sleep(5)) {
    quiet = isBusy() ? 0 : quiet + 1;
  }
  const events = readFileSync(log, "utf8").split("\n");
  const ran = events.filter((event) => event.startsWith("ran "));
  const owed = events.filter((event) =>
    event.startsWith(status === 137 ? "owed command" : "owed "),
  );
  const survivors = alive();
  counts.runs++;
  counts.interrupted += Number(status !== 0);
  counts.killed += Number(status === 137);
  counts.wrongStatus += Number(status !== 0 && status !== (signal && STATUS[signal]));
  counts.leakedFolders += readdirSync(temporary).length;
  counts.survivors += survivors.length;
  counts.repeated += ran.length - new Set(ran).size;
  counts.missed += owed.filter((event) => !ran.includes(event.replace("owed", "ran"))).length;
  counts.undone += Number(ran.some((event) => event.startsWith("ran rollback")));
  counts.wronglyUndone += Number(!isAllOrNothing(events, status));
  for (const pid of survivors) process.kill(pid, "SIGKILL");
  rmSync(folder, { recursive: true });
  return time;
}

/** Hits a program with a random signal at a random moment of its life, many times. Linux only. */
export async function stress(
  runs: number,
  seed: number,
  scenarios: readonly string[] = SCENARIOS,
): Promise<Counts> {
  const none = () => ({
    runs: 0,
    interrupted: 0,
    killed: 0,
    leakedFolders: 0,
    survivors: 0,
    repeated: 0,
    missed: 0,
    undone: 0,
    wronglyUndone: 0,
    wrongStatus: 0,
  });
  await trial(none(), "plain"); // The first run is slower than the rest.
  const lifetimes = new Map<string, number>();
  for (const scenario of scenarios) lifetimes.set(scenario, await trial(none(), scenario));
  const counts = none();
  const random = seeded(seed);
  while (counts.runs < runs) {
    const signal = SIGNALS[Math.floor(random() * SIGNALS.length)] as keyof typeof STATUS;
    const scenario = scenarios[counts.runs % scenarios.length] as string;
    const delay = random() * (lifetimes.get(scenario) as number);
    await trial(counts, scenario, [signal, delay, random() < 0.5]);
  }
  return counts;
}

/** Checks generated scripts against the rules, prints each that breaks one, and gives their number. */
async function countBrokenRules(scripts: number, seed: number): Promise<number> {
  let broken = 0;
  for (let at = 0; at < scripts; at++) {
    const report = await checkRules(seed + at);
    if (report) console.warn(report);
    broken += Number(report !== undefined);
  }
  return broken;
}

if (import.meta.main) {
  await runMain(
    defineCommand({
      meta: { name: "stress", description: "Count what random signals leave behind" },
      args: {
        runs: parseAsInteger.withRange(0).withDefault(1000),
        scripts: parseAsInteger
          .withRange(0)
          .withDescription("Generated scripts. Default: as many as runs"),
        seed: parseAsInteger.withDefault(1),
        only: parseAsEnum(SCENARIOS).variadic().withDefault(SCENARIOS),
      },
      async run({ args }) {
        const { runs, interrupted, killed, undone, ...faults } = await stress(
          args.runs,
          args.seed,
          args.only,
        );
        const scripts = args.scripts ?? args.runs;
        const brokenRules = await countBrokenRules(scripts, args.seed);
        console.log({ runs, interrupted, killed, undone, ...faults, scripts, brokenRules });
        if (Object.values(faults).some(Boolean)) throw new CliError("some cleanup went wrong");
        if (brokenRules > 0) throw new CliError("some generated scripts broke a rule");
      },
    }),
  );
}

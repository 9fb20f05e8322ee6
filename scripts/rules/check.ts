import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { processesWith, seeded } from "../stress-tools.ts";
import { Generator } from "./generate.ts";
import { predict } from "./model.ts";
import { sourceOf } from "./source.ts";
import type { Script } from "./statements.ts";

/** How long a script may take before it counts as hanging, and its processes before they survive. */
const PATIENCE_MS = 30_000;

/** What a script did. */
interface Observed {
  readonly status: number;
  readonly stderr: string;
  readonly logged: readonly string[];
  readonly survivors: readonly number[];
}

/** The script that a seed stands for. */
export function scriptOf(seed: number): Script {
  return new Generator(seeded(seed)).script();
}

async function observe(source: string): Promise<Observed> {
  const cwd = mkdtempSync(join(tmpdir(), "rules-"));
  const LONG_SLEEP = `600.${Bun.hash(cwd)}`;
  await Bun.write(join(cwd, "log"), "");
  await Bun.write(join(cwd, "app.ts"), source);
  const child = Bun.spawn([process.execPath, "app.ts"], {
    cwd,
    env: { PATH: process.env.PATH, LONG_SLEEP },
    stdio: ["ignore", "ignore", "pipe"],
    timeout: PATIENCE_MS,
    killSignal: "SIGKILL",
  });
  const [status, stderr] = await Promise.all([child.exited, child.stderr.text()]);
  // If a signal has its default effect, the guard does the cleanup after the script has died.
  const deadline = performance.now() + PATIENCE_MS;
  while (processesWith(LONG_SLEEP).length > 0 && performance.now() < deadline) await Bun.sleep(10);
  const survivors = processesWith(LONG_SLEEP);
  for (const pid of survivors) process.kill(pid, "SIGKILL");
  const logged = (await Bun.file(join(cwd, "log")).text()).split("\n").filter(Boolean);
  rmSync(cwd, { recursive: true });
  return { status, stderr, logged, survivors };
}

function faultsOf(script: Script, { status, stderr, logged, survivors }: Observed): string[] {
  const expected = predict(script);
  const ticked = [...stderr.matchAll(/^✓ (?:.* › )?(\w+) /gm)].map(([, id]) => id as string);
  const warnings = stderr.match(/warning: .*/g) ?? [];
  const differ = (name: string, seen: readonly string[], wanted: readonly string[]) => {
    const [a, b] = [seen, wanted].map((ids) => ids.toSorted().join(" "));
    return a !== b && `${name}: [${a}], and not [${b}]`;
  };
  // A slow cleanup is announced, which on a busy machine can happen to any script.
  const unexpected = expected.cancels
    ? undefined
    : warnings.find((line) => !line.includes("waiting for"));
  return [
    !expected.statuses.includes(status) && `status ${status}, and not ${expected.statuses}`,
    differ("ran", logged, expected.logged),
    differ("ticked", ticked, expected.ticked),
    ...expected.skipped.map(
      (id) => !warnings.some((line) => line.includes(id)) && `${id} was skipped in silence`,
    ),
    unexpected && `needless ${unexpected}`,
    survivors.length > 0 && `${survivors.length} processes survived`,
  ].filter((fault) => typeof fault === "string");
}

/**
 * Runs the script of a seed as a process, and compares what it does with the model. It gives a
 * report if they differ. Linux only.
 */
export async function checkRules(seed: number): Promise<string | undefined> {
  const script = scriptOf(seed);
  const source = sourceOf(script);
  const observed = await observe(source);
  const faults = faultsOf(script, observed);
  if (faults.length === 0) return undefined;
  return [`seed ${seed}:`, ...faults, source, observed.stderr].join("\n");
}

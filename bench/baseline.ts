import { cpSync } from "node:fs";
import { join } from "node:path";
import { $ } from "../src/script/index.ts";
import { type Bench, bun, GREETING, printing, ratio, row, table, time, US } from "./tables.ts";

/** Each program, with the text that it prints and its words. */
const PROGRAMS: Record<string, [string, string, ...string[]]> = {
  "The greeting": ["HELLO WORLD!", `greet/${US}.ts`, ...GREETING],
  Help: ["--loud", `greet/${US}.ts`, "--help"],
  "Colours, prompts and the banner": ["Hello world!", "programs/extras.ts", "--name", "world"],
  "Reads a small config file": ["Hello world!", "programs/config.ts"],
  "One `tempDir` and one `spawn`": ["Hello world!", "programs/resources.ts"],
  "One command": ["done", `scripts/${US}.ts`, "1"],
  "100 commands": ["done", `scripts/${US}.ts`, "100"],
};

/** This kit beside an earlier tarball of it, to see what a change costs. */
export async function besideBaseline(bench: Bench, tarball: string): Promise<void> {
  const folder = join(bench.folder, "baseline");
  for (const path of ["greet", "programs", "scripts"]) {
    cpSync(join(import.meta.dir, path), join(folder, path), { recursive: true });
  }
  await Bun.write(join(folder, "package.json"), "{}");
  await $`${bun} add ${tarball}`.cwd(folder).quiet();

  table("Work", "To the baseline");
  for (const [label, [text, file, ...words]] of Object.entries(PROGRAMS)) {
    const rounds = label === "100 commands" ? bench.rounds / 10 : bench.rounds;
    const results = await time(
      { ...bench, rounds },
      {
        now: printing(text, bun, file, ...words),
        before: printing(text, bun, `baseline/${file}`, ...words),
      },
    );
    row(label, ratio(results, "now", "before"));
  }
}

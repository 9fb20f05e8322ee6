import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { splitLine, wordsOf } from "../../core/argv/split.js";
import { CliError } from "../../errors.js";
import { $, step } from "../../script/index.js";
import { leftOutOf, type Programs } from "./published.js";

/** How a built program ended, and all that it printed. */
export interface Outcome {
  readonly exitCode: number;
  readonly output: string;
}

/** Gives a copy of the built program in `folder` the packages that an install would give it. */
export function linkDependencies(programs: Programs, folder: string): void {
  for (const [name, installed] of programs[0].options.format === "binary"
    ? []
    : leftOutOf(programs)) {
    if (!installed) continue;
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(installed.folder, link, "junction");
  }
}

/** Runs a built program with no input, in an empty folder. `scratch` gets that folder and the program's cache. */
export async function runBuilt(argv: readonly string[], scratch: string): Promise<Outcome> {
  const cwd = join(scratch, "work");
  mkdirSync(cwd, { recursive: true });
  const env = { ...process.env, XDG_CACHE_HOME: join(scratch, "cache") };
  const { exitCode, stdout, stderr } = await $`${argv} < ${new Blob()}`
    .cwd(cwd)
    .env(env)
    .quiet()
    .nothrow();
  return { exitCode, output: `${stdout}${stderr}`.trimEnd() };
}

/** Runs a built program with the words of each `--try`, and throws if it fails. The runs share a folder. */
export async function tryProgram(
  [{ project, options }]: Programs,
  start: readonly string[],
  scratch: string,
): Promise<void> {
  for (const words of options.tries) {
    const line = `${project.command} ${words}`.trim();
    await step(`Try ${line}`, async () => {
      const { exitCode, output } = await runBuilt(
        [...start, ...wordsOf(splitLine(words))],
        scratch,
      );
      if (exitCode === 0) return;
      if (output) console.error(output);
      throw new CliError(`the built program failed: '${line}' exited with ${exitCode}`, {
        hint: "it ran in an empty folder outside the project; nothing was written",
      });
    });
  }
}

import { join } from "node:path";
import { step } from "../../script/index.js";
import { compile } from "./compile.js";
import type { Programs } from "./published.js";
import { currentTarget, type Target } from "./targets.js";
import { linkDependencies, tryProgram } from "./trial.js";

/**
 * Compiles the programs for each target, and hands their executables to `use`. With `--try`, this
 * machine's executable comes first and is tried, even if this machine is not among the targets.
 */
export async function forEachTarget(
  programs: Programs,
  targets: readonly Target[],
  use: (target: Target, executables: readonly string[]) => void,
): Promise<void> {
  const tried = programs[0].options.tries.length > 0 ? [currentTarget() as Target] : [];
  for (const target of new Set([...tried, ...targets])) {
    await step(`Build for ${target}`, async ({ tempDir }) => {
      const folder = await tempDir();
      const executables: string[] = [];
      for (const program of programs)
        executables.push(await compile(program, target, join(folder, program.project.command)));
      if (tried.includes(target)) {
        linkDependencies(programs, folder);
        await tryProgram(programs, executables.slice(0, 1), await tempDir());
      }
      if (targets.includes(target)) use(target, executables);
    });
  }
}

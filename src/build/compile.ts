import { join } from "node:path";
import { commonConfig, runBundler } from "./bundler.js";
import type { Project } from "./project.js";
import { executableName, type Target } from "./targets.js";

/**
 * Compiles the program into one executable in `folder`, and gives its path. Bun leaves copies of
 * the source maps beside it. For another system, Bun first downloads that system's runtime.
 */
export async function compile(project: Project, target: Target, folder: string): Promise<string> {
  const outfile = join(folder, executableName(project.command, target));
  await runBundler({
    ...commonConfig(project),
    conditions: ["module"],
    bytecode: true,
    compile: {
      target: `bun-${target}`,
      outfile,
      autoloadDotenv: false,
      autoloadBunfig: false,
      // The JIT waits four times as long, so a short run never pays for starting it.
      jitPolicy: 4,
    },
  });
  return outfile;
}

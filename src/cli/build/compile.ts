import { join } from "node:path";
import type { Analysis } from "./analyze.js";
import { commonConfig, runBundler } from "./bundler.js";
import { carriedFiles } from "./files.js";
import { signAdHoc } from "./macos.js";
import { executableName, type Target } from "./targets.js";

/**
 * Compiles the program into one executable in `folder`, and gives its path. Bun leaves copies of
 * the source maps beside it. For another system, Bun first downloads that system's runtime.
 */
export async function compile(analysis: Analysis, target: Target, folder: string): Promise<string> {
  const name = executableName(analysis.project.command, target);
  const outfile = join(folder, "out", name);
  const files = carriedFiles(analysis, name, target);
  const stored = files.write(folder);
  await runBundler({
    ...commonConfig(analysis, files),
    conditions: ["module"],
    bytecode: true,
    compile: {
      target: `bun-${target}`,
      outfile,
      assets: stored ? [stored] : [],
      autoloadDotenv: false,
      autoloadBunfig: false,
      // A package or a user's file that is loaded at run time finds its imports through these.
      autoloadTsconfig: true,
      autoloadPackageJson: true,
      // The JIT waits four times as long, so a short run never pays for starting it.
      jitPolicy: 4,
    },
  });
  if (target.startsWith("darwin")) signAdHoc(outfile);
  return outfile;
}

import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { NO_FILES } from "../../system/os/platform.js";
import type { Analysis } from "./analyze.js";
import { writeBundledCode } from "./bundle-code.js";
import type { Code } from "./code/code.js";
import { mentionsRunMain, startsWithRunMain } from "./code/run-main.js";
import { shown } from "./options.js";
import { ownFile, resolveOptional } from "./packages.js";
import { isKitFile } from "./sources.js";
import { runBuilt } from "./trial.js";

function isKitFor({ file }: Code): (specifier: string) => boolean {
  return (specifier) => {
    const path = resolveOptional(specifier, dirname(file));
    return !!path && isKitFile(path);
  };
}

/**
 * Writes a program's man page and completion scripts into `folder`, if it can be started without
 * doing any work. Gives a warning if the program has commands and gets no page.
 */
export async function writeManPage(
  analysis: Analysis,
  folder: string,
  scratch: string,
): Promise<string | undefined> {
  const { project, options, sources } = analysis;
  if (options.man === false) return undefined;
  const entry = sources.get(project.entry)?.code;
  const noPage = `'${project.command}' gets no man page`;
  if (!options.man && !(entry && startsWithRunMain(entry, isKitFor(entry)))) {
    const codes = [...sources.read.values()].map(({ code }) => code);
    if (
      !codes.some((code) => code.text.includes("runMain") && mentionsRunMain(code, isKitFor(code)))
    )
      return undefined;
    return `${noPage}, because '${shown(options, project.entry)}' may do work before it calls runMain; add --man to run it up to that call, or --no-man`;
  }
  // The source might not run without its plugins and definitions, so a bundle of it is run.
  const main = await writeBundledCode(analysis, join(scratch, "code"));
  const preload = `--preload=${ownFile("write-docs")}`;
  const argv = [
    process.execPath,
    ...NO_FILES,
    "--no-install",
    preload,
    main,
    project.command,
    folder,
  ];
  const { exitCode, output } = await runBuilt(argv, scratch);
  if (exitCode === 0 && existsSync(join(folder, `man/${project.command}.1`))) return undefined;
  const cause = /^\w*error\b.*/im.exec(output)?.[0] ?? output.split("\n").at(-1);
  return `${noPage}, because it did not reach runMain, or a command did not load${cause ? ` (${cause})` : ""}; add --no-man to skip the page`;
}

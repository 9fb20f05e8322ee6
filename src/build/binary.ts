import { readFileSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { CliError } from "../errors.js";
import { NO_FILES } from "../host/platform.js";
import { $, step } from "../script/index.js";
import { type Analysis, LICENSES_FILE } from "./analyze.js";
import { type ArchiveEntry, tarGz, zip } from "./archive.js";
import { compile } from "./compile.js";
import { ownFile } from "./packages.js";
import { copyDocuments, type Project } from "./project.js";
import { executableName, type Target } from "./targets.js";

/** The file that `sha256sum --check` reads. */
export const SUMS_FILE = "SHA256SUMS";

/** The name of a target's archive. */
export function archiveName({ command, version }: Project, target: Target): string {
  return `${command}-${version}-${target}.${target.startsWith("windows") ? "zip" : "tar.gz"}`;
}

/** Writes the man page and the completion scripts into a folder. */
async function writeDocs({ entry, command }: Project, folder: string): Promise<void> {
  const argv = [process.execPath, ...NO_FILES, ownFile("write-docs"), entry, command, folder];
  const { exitCode, stderr } = await $`${argv} < ${new Blob()}`.quiet().nothrow();
  if (exitCode === 0 && (await Bun.file(join(folder, `man/${command}.1`)).exists())) return;
  throw new CliError(`'${entry}' did not reach runMain, so it has no man page\n${stderr}`.trim(), {
    hint: "the program is imported with no arguments; move other work into a command's hooks",
  });
}

/** The files that every archive holds beside the executable. */
async function commonEntries(
  project: Project,
  analysis: Analysis,
  folder: string,
): Promise<ArchiveEntry[]> {
  if (analysis.callsRunMain) await writeDocs(project, folder);
  copyDocuments(project, folder);
  writeFileSync(join(folder, LICENSES_FILE), analysis.licenses);
  return [...new Bun.Glob("**").scanSync(folder)].sort().map((path) => ({
    path: path.replaceAll(sep, "/"),
    bytes: readFileSync(join(folder, path)),
    mode: 0o644,
  }));
}

/** Writes the `binary` format into `folder`: an archive for each target, and their checksums. */
export async function writeArchives(
  project: Project,
  analysis: Analysis,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  const common = await step("Write the documents", async ({ tempDir }) =>
    commonEntries(project, analysis, await tempDir()),
  );
  let sums = "";
  for (const target of targets) {
    await step(`Build for ${target}`, async ({ tempDir }) => {
      const path = executableName(project.command, target);
      const executable = await compile(project, target, await tempDir());
      const name = archiveName(project, target);
      const entries = [{ path, bytes: readFileSync(executable), mode: 0o755 }, ...common];
      const archive = name.endsWith(".zip") ? zip(entries) : tarGz(entries);
      writeFileSync(join(folder, name), archive);
      sums += `${Bun.SHA256.hash(archive, "hex")}  ${name}\n`;
    });
  }
  writeFileSync(join(folder, SUMS_FILE), sums);
}

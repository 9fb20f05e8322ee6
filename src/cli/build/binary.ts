import { readFileSync, writeFileSync } from "node:fs";
import { basename, join, sep } from "node:path";
import { step } from "../../script/index.js";
import { type ArchiveEntry, tarGz, zip } from "./archive.js";
import { copyDocuments, LICENSES_FILE } from "./documents.js";
import { forEachTarget } from "./executables.js";
import { writeManPage } from "./man.js";
import type { Project } from "./project.js";
import { licensesOf, type Programs } from "./published.js";
import type { Target } from "./targets.js";

/** The file that `sha256sum --check` reads. */
export const SUMS_FILE = "SHA256SUMS";

/** The name of a target's archive. */
export function archiveName({ command, version }: Project, target: Target): string {
  return `${command}-${version}-${target}.${target.startsWith("windows") ? "zip" : "tar.gz"}`;
}

/** The other names of a command: links, or on Windows batch files. */
function aliasEntries({ command, aliases }: Project, target: Target): ArchiveEntry[] {
  return aliases.map((alias) =>
    target.startsWith("windows")
      ? { path: `${alias}.cmd`, bytes: Buffer.from(`@"%~dp0${command}.exe" %*\r\n`), mode: 0o755 }
      : { path: alias, bytes: Buffer.alloc(0), mode: 0o755, link: command },
  );
}

/** The files that every archive holds beside the executables. */
function documentEntries(programs: Programs): Promise<ArchiveEntry[]> {
  return step("Write the documents", async ({ tempDir }) => {
    const folder = await tempDir();
    for (const program of programs) {
      const warning = await writeManPage(program, folder, await tempDir());
      if (warning) console.warn(`warning: ${warning}`);
    }
    copyDocuments(programs[0].project, folder);
    return [...new Bun.Glob("**").scanSync(folder)].sort().map((path) => ({
      path: path.replaceAll(sep, "/"),
      bytes: readFileSync(join(folder, path)),
      mode: 0o644,
    }));
  });
}

/** Writes the `binary` format into `folder`: an archive for each target, and their checksums. */
export async function writeArchives(
  programs: Programs,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  const documents = await documentEntries(programs);
  let sums = "";
  await forEachTarget(programs, targets, (target, executables) => {
    const name = archiveName(programs[0].project, target);
    const entries = [
      ...executables.map((it) => ({ path: basename(it), bytes: readFileSync(it), mode: 0o755 })),
      ...programs.flatMap(({ project }) => aliasEntries(project, target)),
      { path: LICENSES_FILE, bytes: Buffer.from(licensesOf(programs, target)), mode: 0o644 },
      ...documents,
    ];
    const archive = name.endsWith(".zip") ? zip(entries) : tarGz(entries);
    writeFileSync(join(folder, name), archive);
    sums += `${Bun.SHA256.hash(archive, "hex")}  ${name}\n`;
  });
  writeFileSync(join(folder, SUMS_FILE), sums);
}

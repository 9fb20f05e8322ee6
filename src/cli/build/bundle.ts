import { cpSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { engines } from "../../../package.json" with { type: "json" };
import { step } from "../../script/index.js";
import { NO_FILES } from "../../system/os/platform.js";
import { writeBundledCode } from "./bundle-code.js";
import { copyDocuments, LICENSES_FILE } from "./documents.js";
import { binField, enginesField, writeManifest } from "./manifest.js";
import type { Project } from "./project.js";
import { dependenciesOf, licensesOf, type Programs } from "./published.js";
import { linkDependencies, tryProgram } from "./trial.js";

/** Writes the `bundle` format into `folder`: one package, which runs on Bun. */
export function writeBundle(programs: Programs, folder: string): Promise<void> {
  return step("Bundle", async ({ tempDir }) => {
    const [{ project, options }] = programs;
    const mains: [Project, string][] = [];
    for (const program of programs) {
      const name = program === programs[0] ? "bundle" : `bundle-${program.project.command}`;
      const main = await writeBundledCode(program, join(folder, name));
      mains.push([program.project, relative(folder, main).replaceAll(sep, "/")]);
    }
    writeFileSync(join(folder, LICENSES_FILE), licensesOf(programs));
    const code = mains.map(([, path]) => path.split("/")[0]);
    writeManifest(project, folder, {
      type: "module",
      bin: binField(mains),
      files: [...code, LICENSES_FILE, ...copyDocuments(project, folder)],
      engines: enginesField(project, "bun", engines.bun.replace(">=", "")),
      ...dependenciesOf(programs),
    });
    if (options.tries.length === 0) return;
    const copy = await tempDir();
    cpSync(folder, copy, { recursive: true });
    linkDependencies(programs, copy);
    const start = [process.execPath, ...NO_FILES, "--no-install", join(copy, `${mains[0]?.[1]}`)];
    await tryProgram(programs, start, await tempDir());
  });
}

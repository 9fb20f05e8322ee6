import { chmodSync, cpSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { step } from "../../script/index.js";
import { runBundler } from "./bundler.js";
import { copyDocuments, LICENSES_FILE } from "./documents.js";
import { forEachTarget } from "./executables.js";
import type { LaunchedProgram } from "./launcher.js";
import { binField, enginesField, writeManifest } from "./manifest.js";
import { ownFile } from "./packages.js";
import { type Project, unscoped } from "./project.js";
import { dependenciesOf, licensesOf, type Programs } from "./published.js";
import { platformFields, type Target } from "./targets.js";

/** The folder of a target's package within the output, or with no target that of the main package. */
export function packageFolder({ name }: Project, target?: Target): string {
  return `npm/${unscoped(name)}${target ? `-${target}` : ""}`;
}

function writePlatformPackage(
  programs: Programs,
  target: Target,
  executables: readonly string[],
  folder: string,
): void {
  const [{ project }] = programs;
  const paths = executables.map((executable) => {
    const path = `bin/${basename(executable)}`;
    cpSync(executable, join(folder, path));
    return path;
  });
  writeFileSync(join(folder, LICENSES_FILE), licensesOf(programs, target));
  writeManifest(project, folder, {
    name: `${project.name}-${target}`,
    description: `The ${target} executable of ${project.name}`,
    keywords: undefined,
    files: [...paths, LICENSES_FILE, ...copyDocuments(project, folder)],
    libc: undefined,
    ...platformFields(target),
    // An executable looks for packages from its own folder.
    ...dependenciesOf(programs),
    // pnpm would otherwise publish the executables without their execute bits.
    publishConfig: { executableFiles: paths },
    // Yarn would otherwise keep the package in a zip file, from which nothing can be run.
    preferUnplugged: true,
  });
}

/** Writes the `bin` of the main package. */
export async function writeLauncher(
  { name, version, command }: Project,
  targets: readonly Target[],
  path: string,
): Promise<void> {
  const program: LaunchedProgram = { name, version, command, targets };
  const { outputs } = await runBundler({
    entrypoints: [ownFile("launcher")],
    target: "node",
    format: "cjs",
    // Without this, comments would name each source file's path.
    minify: { whitespace: true },
    define: { PROGRAM: JSON.stringify(program) },
    banner: "#!/usr/bin/env node\nconst SEARCH_PATHS = module.paths;",
  });
  await Bun.write(path, outputs[0] as Blob);
  chmodSync(path, 0o755);
}

async function writeMainPackage(
  programs: Programs,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  const [{ project }] = programs;
  const launchers = programs.map(
    (it, index) =>
      [it.project, `launcher${index > 0 ? `-${it.project.command}` : ""}.cjs`] as const,
  );
  for (const [each, name] of launchers) await writeLauncher(each, targets, join(folder, name));
  const dependencies = dependenciesOf(programs);
  const platforms = targets.map((target) => [`${project.name}-${target}`, project.version]);
  writeManifest(project, folder, {
    bin: binField(launchers),
    files: [...launchers.map(([, name]) => name), ...copyDocuments(project, folder)],
    engines: enginesField(project, "node", "20"),
    ...dependencies,
    optionalDependencies: {
      ...Object.fromEntries(platforms),
      ...dependencies.optionalDependencies,
    },
  });
}

/** Writes the `npm` format into `folder`: a package for each target, and one that starts them. */
export async function writePackages(
  programs: Programs,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  const folderOf = (target?: Target) => join(folder, packageFolder(programs[0].project, target));
  await forEachTarget(programs, targets, (target, executables) =>
    writePlatformPackage(programs, target, executables, folderOf(target)),
  );
  await step("Write the launcher", () => writeMainPackage(programs, targets, folderOf()));
}

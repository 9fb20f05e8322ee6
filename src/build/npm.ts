import { chmodSync, cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { step } from "../script/index.js";
import { type Analysis, LICENSES_FILE } from "./analyze.js";
import { runBundler } from "./bundler.js";
import { compile } from "./compile.js";
import type { LaunchedProgram } from "./launcher.js";
import { ownFile } from "./packages.js";
import { binField, copyDocuments, type Project, unscoped, writeManifest } from "./project.js";
import { executableName, type Target } from "./targets.js";

const LAUNCHER = "launcher.cjs";

/** The folder of a target's package within the output, or with no target that of the main package. */
export function packageFolder({ name }: Project, target?: Target): string {
  return `npm/${unscoped(name)}${target ? `-${target}` : ""}`;
}

/** The fields by which a package manager installs a package only on its own system. */
function platformFields(target: Target): object {
  const [system, cpu, libc = "glibc"] = target.split("-");
  const os = system === "windows" ? "win32" : system;
  return { os: [os], cpu: [cpu], ...(os === "linux" && { libc: [libc] }) };
}

function writePlatformPackage(
  project: Project,
  analysis: Analysis,
  target: Target,
  executable: string,
  folder: string,
): void {
  const path = `bin/${executableName(project.command, target)}`;
  cpSync(executable, join(folder, path));
  writeFileSync(join(folder, LICENSES_FILE), analysis.licenses);
  writeManifest(project, folder, {
    name: `${project.name}-${target}`,
    description: `The ${target} executable of ${project.name}`,
    keywords: undefined,
    files: [path, LICENSES_FILE, ...copyDocuments(project, folder)],
    ...platformFields(target),
    // Yarn would otherwise keep the package in a zip file, from which nothing can be run.
    preferUnplugged: true,
  });
}

async function writeMainPackage(
  project: Project,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  const { name, version, command } = project;
  const program: LaunchedProgram = { name, version, command, targets };
  const { outputs } = await runBundler({
    entrypoints: [ownFile("launcher")],
    target: "node",
    format: "cjs",
    // Without this, comments would name each source file's path.
    minify: { whitespace: true },
    define: { PROGRAM: JSON.stringify(program) },
    banner: "#!/usr/bin/env node",
  });
  await Bun.write(join(folder, LAUNCHER), outputs[0] as Blob);
  chmodSync(join(folder, LAUNCHER), 0o755);
  writeManifest(project, folder, {
    bin: binField(project, LAUNCHER),
    files: [LAUNCHER, ...copyDocuments(project, folder)],
    engines: { node: ">=20" },
    optionalDependencies: Object.fromEntries(targets.map((it) => [`${name}-${it}`, version])),
  });
}

/** Writes the `npm` format into `folder`: a package for each target, and one that starts them. */
export async function writePackages(
  project: Project,
  analysis: Analysis,
  targets: readonly Target[],
  folder: string,
): Promise<void> {
  for (const target of targets) {
    await step(`Build for ${target}`, async ({ tempDir }) => {
      const executable = await compile(project, target, await tempDir());
      writePlatformPackage(
        project,
        analysis,
        target,
        executable,
        join(folder, packageFolder(project, target)),
      );
    });
  }
  await step("Write the launcher", () =>
    writeMainPackage(project, targets, join(folder, packageFolder(project))),
  );
}

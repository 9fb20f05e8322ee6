import { type Findings, isAutomatic, missingFiles } from "./advice.js";
import { buildPage, bundlerError, commonConfig, type Placement } from "./bundler.js";
import { hazardsOf } from "./hazards.js";
import { checkNativeCode, checkNativeTargets } from "./native.js";
import { needsOf } from "./needs.js";
import type { BuildOptions } from "./options.js";
import { recorder } from "./plugins.js";
import type { Project } from "./project.js";
import { SeparatePackages } from "./separate.js";
import { Sources } from "./sources.js";
import type { Target } from "./targets.js";

/** What a program is made of. */
export interface Analysis extends Findings {
  /** The code that may work from source, and fail once it is built. */
  readonly warnings: readonly string[];
  /** The files that the program reads and that need no `--asset`. */
  readonly automatic: readonly string[];
}

/** Follows the program's imports, and throws if it holds anything that cannot be built. */
export async function analyze(
  project: Project,
  options: BuildOptions,
  targets: readonly Target[],
): Promise<Analysis> {
  const separate = new SeparatePackages(project, options);
  const sources = new Sources(project, separate);
  const inputs = { project, options, sources, pages: new Map<string, string>() };
  const loaded = new Set<string>();
  // Where the files will be depends on what this pass finds.
  const nowhere: Placement = { layout: { format: options.format, entry: "" }, nameOf: (it) => it };
  const config = commonConfig(inputs, nowhere, recorder(loaded));
  const result = await Bun.build({ ...config, conditions: ["module"], sourcemap: "none" });
  const librariesOf = (files: Iterable<string>) => {
    const owners = [...files].sort().flatMap((file) => sources.ownerOf(file) ?? []);
    const byFolder = new Map(owners.map((owner) => [owner.folder, owner]));
    return [...byFolder.values()].filter(({ folder }) => folder !== project.folder);
  };
  const contents = { options, separate, files: [...loaded].sort(), libraries: librariesOf(loaded) };
  // This comes first, since an addon often fails to resolve too, with a less useful message.
  checkNativeCode(contents);
  if (!result.success) throw bundlerError(result.logs);
  checkNativeTargets(contents, targets);
  for (const path of inputs.pages.keys())
    inputs.pages.set(path, await buildPage(path, options, recorder(loaded)));

  const read = contents.files.flatMap((file) => sources.read.get(file) ?? []);
  const isForWindows = targets.some((target) => target.startsWith("windows"));
  const needs = needsOf(read, project).filter(
    ({ source, path }) => source.isOwn || isForWindows || !/\.(exe|dll|ps1|vbs)$/.test(path),
  );
  const findings = { ...inputs, separate, needs, libraries: librariesOf(loaded) };
  const automatic = needs.filter((need) => isAutomatic(project, need)).map(({ path }) => path);
  return { ...findings, warnings: [...missingFiles(findings), ...hazardsOf(findings)], automatic };
}

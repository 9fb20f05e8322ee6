import { chmodSync, writeFileSync } from "node:fs";
import { basename, extname, join, relative, resolve, sep } from "node:path";
import type { BuildArtifact, BuildConfig } from "bun";
import { engines } from "../../package.json" with { type: "json" };
import { type Analysis, LICENSES_FILE } from "./analyze.js";
import { commonConfig, runBundler } from "./bundler.js";
import { packageOf } from "./packages.js";
import { KIT_FOLDER, PrebuiltKit } from "./prebuilt-kit.js";
import { binField, copyDocuments, type Project, writeManifest } from "./project.js";

/** These flags keep Bun from obeying the `bunfig.toml` and `.env` of the folder that it is run in. */
export const SHEBANG = "#!/usr/bin/env -S bun --config=/dev/null --no-env-file";

/** The folder of the package that holds the code. */
const CODE = "bundle";

/** How a source map names a file: by its place in the project or in its package, never on the disk. */
function sourceName(project: Project, kit: PrebuiltKit | undefined, file: string): string {
  if (kit && file.startsWith(kit.folder + sep)) return `${KIT_FOLDER}/${basename(file)}`;
  const inProject = relative(project.folder, file);
  if (!inProject.startsWith(`..${sep}`)) return `../${inProject}`;
  const owner = packageOf(file);
  const inPackage = owner
    ? `${owner.manifest.name}/${relative(owner.folder, file)}`
    : basename(file);
  return `../node_modules/${inPackage}`;
}

/**
 * The bundler names an imported file relative to the working directory, where it will not be. The
 * new text is as long as the old, so that the source map still fits.
 */
function withAssetsFound(code: string, outputs: readonly BuildArtifact[]): string {
  const names = outputs.filter(({ kind }) => kind === "asset").map(({ path }) => basename(path));
  return names.reduce(
    (text, name) => text.replaceAll(`"./assets/${name}"`, () => `$assets +"${name}"`),
    code,
  );
}

/** Bundles the program, and with it the libraries that the kit's files load. */
async function bundleProgram(project: Project, kit?: PrebuiltKit): Promise<BuildArtifact[]> {
  const common = commonConfig(project, ...(kit ? [kit.plugin] : []));
  const config = {
    ...common,
    banner: `${common.banner}var $assets=$dirname+"/assets/";`,
    naming: { entry: "[name].js", chunk: "chunk-[hash].js", asset: "assets/[name]-[hash].[ext]" },
  } satisfies BuildConfig;
  // The first pass shows which of the kit's files are used.
  const { outputs } = await runBundler(config);
  if (!kit) return outputs;
  const files = kit.bridges();
  const entrypoints = [project.entry, ...Object.keys(files)];
  const banner = config.banner + kit.banner;
  return (await runBundler({ ...config, banner, entrypoints, files })).outputs;
}

/** Writes the `bundle` format into `folder`: a package with no dependencies, which runs on Bun. */
export async function writeBundle(
  project: Project,
  analysis: Analysis,
  folder: string,
): Promise<void> {
  const kit = PrebuiltKit.of(project);
  const outputs = await bundleProgram(project, kit);
  const main = `${basename(project.entry, extname(project.entry))}.js`;
  const hasShebang = (await Bun.file(project.entry).text()).startsWith("#!");
  for (const output of outputs) {
    const path = join(folder, CODE, output.path);
    const isMain = [main, `${main}.map`].includes(basename(path));
    if (output.kind === "asset") {
      await Bun.write(path, output);
    } else if (output.kind === "sourcemap") {
      const map = await output.json();
      map.sources = map.sources.map((name: string) =>
        sourceName(project, kit, resolve(name)).replaceAll(sep, "/"),
      );
      // A report needs only files and lines, so the source itself is not published.
      map.sourcesContent = map.sources.map(() => "");
      // Each `;` skips a line, here the new first one.
      if (isMain && !hasShebang) map.mappings = `;${map.mappings}`;
      await Bun.write(path, JSON.stringify(map));
    } else {
      const code = withAssetsFound(await output.text(), outputs);
      await Bun.write(path, isMain ? code.replace(/^(#!.*\n)?/, `${SHEBANG}\n`) : code);
    }
  }
  chmodSync(join(folder, CODE, main), 0o755);
  kit?.copyInto(join(folder, CODE));
  writeFileSync(join(folder, LICENSES_FILE), analysis.licenses);
  writeManifest(project, folder, {
    type: "module",
    bin: binField(project, `${CODE}/${main}`),
    files: [CODE, LICENSES_FILE, ...copyDocuments(project, folder)],
    engines,
  });
}

import { chmodSync, renameSync } from "node:fs";
import { basename, extname, join, relative, resolve, sep } from "node:path";
import type { BuildArtifact, BuildConfig } from "bun";
import type { Analysis } from "./analyze.js";
import { commonConfig, type Placement, runBundler, unknownOutput } from "./bundler.js";
import { Code } from "./code/code.js";
import { carriedFiles } from "./files.js";
import { NO_SOURCE } from "./no-source.js";
import { packageOf } from "./packages.js";
import { KIT_FOLDER, PrebuiltKit } from "./prebuilt-kit.js";
import type { Project } from "./project.js";

/**
 * These flags keep Bun from obeying the `bunfig.toml` and `.env` of the folder that it is run in, and
 * from downloading a package that it does not find.
 */
export const SHEBANG = "#!/usr/bin/env -S bun --config=/dev/null --no-env-file --no-install";

/**
 * The first line of a bundle. Bun applies the `paths` of the caller's `tsconfig.json` even to the main
 * file. Turning that off also turns it off for a user's files, so a program that may load one keeps it.
 */
function shebangOf({ sources, separate }: Analysis): string {
  const loads = [...sources.read.values()].flatMap(({ unbundled }) => unbundled);
  const isComputed = loads.some(({ specifiers }) => specifiers.length === 0);
  const hasPackages = separate.external.length + separate.carried.length > 0;
  return isComputed || hasPackages ? SHEBANG : `${SHEBANG} --tsconfig-override=/dev/null`;
}

/** How a source map names a file: by its place in the project or in its package, never on the disk. */
function sourceName(project: Project, kit: PrebuiltKit | undefined, file: string): string {
  if (kit && file.startsWith(kit.folder + sep))
    return `${KIT_FOLDER}/${relative(kit.folder, file)}`;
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
 * new text is as long as the old, so that the source map still fits. Bun reads bundled code as
 * Latin-1, so other letters are escaped.
 */
function withAssetsFound(file: string, code: string, outputs: readonly BuildArtifact[]): string {
  const names = outputs.filter(({ kind }) => kind === "asset").map(({ path }) => basename(path));
  const escaped = (name: string) =>
    name.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return names.reduce((text, name) => {
    const parts = text.split(`"./assets/${name}"`);
    const hasOtherForm = (part: string) => part.includes(name) || part.includes(escaped(name));
    if (file.endsWith(".js") && parts.some(hasOtherForm))
      throw unknownOutput(`could not make the bundle find '${name}'`);
    return parts.join(`$assets +"${escaped(name)}"`);
  }, code);
}

/** Code that ends the program if Node runs it, as Yarn does whatever the first line says. */
function needsBun({ command }: Project): string {
  const message = `error: ${command} needs Bun (https://bun.sh), but Node has started it`;
  return `if(typeof Bun=="undefined")console.error(${JSON.stringify(message)}),process.exit(1);`;
}

/** Node refuses such code before it runs any of it. */
function isUnreadableForNode(code: string): boolean {
  return /\b(from|import)\s*["'](bun:|node:sqlite["'])|\busing [\w$]+( of |\s*=)/.test(code);
}

/** Bundles the program, and with it the libraries that the kit's files load. */
async function bundleProgram(
  analysis: Analysis,
  placement: Placement,
  kit?: PrebuiltKit,
): Promise<BuildArtifact[]> {
  const common = commonConfig(analysis, placement, ...(kit ? [kit.plugin] : []));
  const config = {
    ...common,
    banner: `${needsBun(analysis.project)}${common.banner}var $assets=$dirname+"/assets/";`,
    naming: { ...common.naming, asset: "assets/[name]-[hash].[ext]" },
  } satisfies BuildConfig;
  // The first pass shows which of the kit's files are used.
  const { outputs } = await runBundler(config);
  if (!kit) return outputs;
  const files = { ...config.files, ...kit.bridges() };
  const entrypoints = [analysis.project.entry, ...Object.keys(files)];
  const banner = config.banner + kit.banner;
  return (await runBundler({ ...config, banner, entrypoints, files })).outputs;
}

/** Moves the main file behind a small one that Node can read, so that Node can say what is missing. */
async function putBehindStarter(analysis: Analysis, path: string): Promise<void> {
  const moved = path.replace(/\.js$/, ".bun.js");
  let code = await Bun.file(path).text();
  // `import.meta.main` must stay true. The new text is as long as the old, so the source map still fits.
  for (const { start, end } of new Code(path, code).find(/\bimport\.meta\.main\b/g))
    code = `${code.slice(0, start)}Bun.isMainThread${code.slice(end)}`;
  await Bun.write(moved, code);
  renameSync(`${path}.map`, `${moved}.map`);
  const load = `await import(${JSON.stringify(`./${basename(moved)}`)});`;
  await Bun.write(path, `${shebangOf(analysis)}\n${needsBun(analysis.project)}\n${load}\n`);
}

/** Writes a program's bundled code and its files into `folder`, and gives the path of its main file. */
export async function writeBundledCode(analysis: Analysis, folder: string): Promise<string> {
  const { project } = analysis;
  const kit = PrebuiltKit.of(project);
  const main = `${basename(project.entry, extname(project.entry))}.js`;
  const files = carriedFiles(analysis, main);
  const outputs = await bundleProgram(analysis, files, kit);
  const mainCode = await outputs.find(({ path }) => basename(path) === main)?.text();
  const hasShebang = mainCode?.startsWith("#!");
  let needsStarter = false;
  for (const output of outputs) {
    const path = join(folder, output.path);
    const isMain = [main, `${main}.map`].includes(basename(path));
    if (output.kind === "asset") {
      await Bun.write(path, output);
    } else if (output.kind === "sourcemap") {
      const map = await output.json();
      map.sources = map.sources.map((name: string) =>
        sourceName(project, kit, resolve(name)).replaceAll(sep, "/"),
      );
      // A report needs only files and lines, so the source itself is not published.
      map.sourcesContent = map.sources.map(() => NO_SOURCE);
      // Each `;` skips a line, here the new first one.
      if (isMain && !hasShebang) map.mappings = `;${map.mappings}`;
      await Bun.write(path, JSON.stringify(map));
    } else {
      const code = withAssetsFound(path, await output.text(), outputs);
      needsStarter ||= isUnreadableForNode(code);
      await Bun.write(path, isMain ? code.replace(/^(#!.*\n)?/, `${shebangOf(analysis)}\n`) : code);
    }
  }
  if (needsStarter) await putBehindStarter(analysis, join(folder, main));
  chmodSync(join(folder, main), 0o755);
  kit?.copyInto(folder);
  files.write(folder);
  return join(folder, main);
}

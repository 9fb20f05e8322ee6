import { basename, dirname, extname, join, relative } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { CliError } from "../../errors.js";
import { forwardingModule, type Layout } from "./embedded/layout.js";
import type { BuildOptions } from "./options.js";
import { pageImporter, rewriter, runtimeLoader, withoutLocalPaths } from "./plugins.js";
import type { Project } from "./project.js";
import type { Sources } from "./sources.js";

/** What the bundler needs to know of a program. */
export interface Inputs {
  readonly project: Project;
  readonly options: BuildOptions;
  readonly sources: Sources;
  /** The text of each imported HTML page, by its path. */
  readonly pages: Map<string, string>;
}

/** Where a program's files are once it is built. */
export interface Placement {
  readonly layout: Layout;
  /** The path of a source file among the program's files. */
  nameOf(file: string): string;
}

/** The name of the built file of the `--entry` at an index. Two entries can have the same name. */
export function entryName(path: string, index: number): string {
  return `entry-${index}-${basename(path, extname(path)).replace(/[^\w-]/g, "_")}.js`;
}

/** The bundler's options that all formats share. `plugins` come before the build's own. */
export function commonConfig(inputs: Inputs, placement: Placement, ...plugins: BunPlugin[]) {
  const { project, options, sources, pages } = inputs;
  const files = Object.fromEntries(
    options.entries.map((path, index) => [
      join(dirname(path), entryName(path, index)),
      forwardingModule("", `./${basename(path)}`),
    ]),
  );
  return {
    entrypoints: [project.entry, ...Object.keys(files)],
    files,
    root: project.folder,
    target: "bun",
    format: "esm",
    splitting: true,
    naming: { entry: "[name].js", chunk: "chunk-[hash].js" },
    // Names are kept, because a program may print the name of a class or a function.
    minify: { whitespace: true, syntax: true, identifiers: false },
    sourcemap: "linked",
    // React's runtime for development is empty when NODE_ENV is "production".
    jsx: { development: false },
    // The bundler would replace each of these with its value on the author's machine.
    define: {
      __dirname: "$dirname",
      __filename: "$filename",
      "module.path": "$dirname",
      "module.filename": "$filename",
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      "process.env.BUN_ENV": "process.env.BUN_ENV",
      $layout: JSON.stringify(placement.layout),
      ...options.define,
    },
    banner: "var $dirname=import.meta.dir,$filename=import.meta.path;",
    plugins: [
      runtimeLoader,
      ...plugins,
      ...options.plugins,
      pageImporter(sources, pages),
      withoutLocalPaths(project),
      rewriter(sources, placement.nameOf),
    ],
    throw: false,
  } satisfies BuildConfig;
}

/** Bundles an HTML page for a browser, with its scripts, styles and images inside it. */
export async function buildPage(
  path: string,
  { define, plugins }: BuildOptions,
  recorder: BunPlugin,
): Promise<string> {
  const { outputs } = await runBundler({
    entrypoints: [path],
    target: "browser",
    compile: true,
    minify: true,
    jsx: { development: false },
    define: { "process.env.NODE_ENV": '"production"', ...define },
    plugins: [recorder, ...plugins],
  });
  return (outputs[0] as Blob).text();
}

/** A message of the bundler, after the file and line that it is about. */
function describeLog({ message, position }: BuildOutput["logs"][number]): string {
  return position?.file ? `${relative(".", position.file)}:${position.line}: ${message}` : message;
}

/** The error for a build that has failed with these messages. */
export function bundlerError(logs: BuildOutput["logs"]): CliError {
  const lines = logs.filter(({ level }) => level === "error").map(describeLog);
  return new CliError(["the program could not be built", ...new Set(lines)].join("\n  "));
}

/** The error for a build that must edit what Bun has written, and finds it in an unknown form. */
export function unknownOutput(message: string): CliError {
  return new CliError(message, {
    hint: `Bun ${Bun.version} wrote a file that curtaincall does not know; try another version of Bun`,
  });
}

/** Runs the bundler. If that fails, the error names each cause. */
export async function runBundler(config: BuildConfig): Promise<BuildOutput> {
  const result = await Bun.build({ ...config, throw: false });
  if (!result.success) throw bundlerError(result.logs);
  return result;
}

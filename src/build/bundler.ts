import { join, relative } from "node:path";
import type { BuildConfig, BuildOutput, BunPlugin } from "bun";
import { CliError } from "../errors.js";
import type { Project } from "./project.js";

/** A program that imports its `package.json` must not carry the author's local paths with it. */
function withoutLocalPaths({ folder, manifest }: Project): BunPlugin {
  const isLocal = (value: unknown) => /^((git\+)?file:|link:|[./~]\.?\/|\/|\w:\\)/.test(`${value}`);
  const fields = Object.entries(manifest).map(([key, value]) => {
    if (!/dependencies$|^overrides$|^resolutions$/i.test(key) || Array.isArray(value))
      return [key, value];
    const sources = Object.entries(Object(value));
    return [key, Object.fromEntries(sources.map(([name, it]) => [name, isLocal(it) ? "*" : it]))];
  });
  const contents = JSON.stringify(Object.fromEntries(fields));
  return {
    name: "without-local-paths",
    setup(build) {
      build.onLoad({ filter: /package\.json$/ }, ({ path, loader }) =>
        path === join(folder, "package.json") ? { contents, loader } : undefined,
      );
    },
  };
}

/** The bundler's options that all formats share. */
export function commonConfig(project: Project, ...plugins: BunPlugin[]) {
  return {
    entrypoints: [project.entry],
    root: project.folder,
    target: "bun",
    format: "esm",
    splitting: true,
    // Names are kept, because a program may print the name of a class or a function.
    minify: { whitespace: true, syntax: true, identifiers: false },
    sourcemap: "linked",
    // The bundler would replace each of these with its value on the author's machine.
    define: {
      __dirname: "$dirname",
      __filename: "$filename",
      "module.path": "$dirname",
      "module.filename": "$filename",
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      "process.env.BUN_ENV": "process.env.BUN_ENV",
    },
    banner: "var $dirname=import.meta.dir,$filename=import.meta.path;",
    plugins: [...plugins, withoutLocalPaths(project)],
    throw: false,
  } satisfies BuildConfig;
}

/** A message of the bundler, after the file and line that it is about. */
export function describeLog({
  message,
  position,
}: Pick<BuildMessage, "message" | "position">): string {
  return position ? `${relative(".", position.file)}:${position.line}: ${message}` : message;
}

/** The error for a build that has failed with these messages. */
export function bundlerError(logs: BuildOutput["logs"]): CliError {
  const lines = logs.filter(({ level }) => level === "error").map(describeLog);
  return new CliError(["the program could not be built", ...new Set(lines)].join("\n  "));
}

/** Runs the bundler. If that fails, the error names each cause. */
export async function runBundler(config: BuildConfig): Promise<BuildOutput> {
  const result = await Bun.build({ ...config, throw: false });
  if (!result.success) throw bundlerError(result.logs);
  return result;
}

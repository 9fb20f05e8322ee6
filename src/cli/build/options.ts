import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import type { BunPlugin } from "bun";
import { shellQuote } from "../../core/render/text.js";
import { CliError } from "../../errors.js";
import type { Layout } from "./embedded/layout.js";
import { resolveOptional } from "./packages.js";

/** What the author has asked of a build. Paths are absolute. */
export interface BuildOptions {
  readonly format: Layout["format"];
  readonly assets: readonly string[];
  readonly externals: readonly string[];
  readonly entries: readonly string[];
  readonly define: Readonly<Record<string, string>>;
  readonly plugins: readonly BunPlugin[];
  /** Whether to import the program for its man page. With `null`, only if that is certainly safe. */
  readonly man: boolean | null;
  /** The command lines that the built program must succeed with. */
  readonly tries: readonly string[];
  /** The folder that the build was started in, and the folder that it writes to. */
  readonly start: string;
  readonly out: string;
}

/** A path as the author would type it. */
export function shown({ start }: BuildOptions, path: string): string {
  return relative(realpathSync(start), path).replaceAll(sep, "/") || ".";
}

/** A flag with a path, ready to paste. */
export function flagFor(options: BuildOptions, flag: "asset" | "entry", path: string): string {
  return `--${flag} ${shellQuote(shown(options, path))}`;
}

/** An asset's absolute path. Links in its parent folders are followed, except from `node_modules` on. */
export function besideSources(path: string, start: string): string {
  const whole = resolve(realpathSync(start), path);
  const [outside = "", ...inside] = whole.split(/(?=[\\/]node_modules[\\/])/);
  return join(realpathSync(dirname(outside)), basename(outside), ...inside);
}

/** Whether a `--define` can have this value. The bundler would take a bare word for the name of a variable. */
export function isDefinition(value: string): boolean {
  const [first = ""] = value.split(".");
  if (/^[A-Za-z_$][\w$.]*$/.test(value))
    return first in globalThis || ["true", "false", "null", "import"].includes(first);
  return !/^\d/.test(value) || !Number.isNaN(Number(value));
}

/** Imports the module of a `--plugin`. It exports a plugin, a function that makes one, or a list of plugins. */
export async function loadPlugins(name: string, folders: readonly string[]): Promise<BunPlugin[]> {
  const [path] = folders.flatMap((folder) =>
    [resolve(folder, name), name].flatMap((it) => resolveOptional(it, folder) ?? []),
  );
  if (!path)
    throw new CliError(`the plugin '${name}' was not found`, {
      hint: "give the path of a file, or the name of an installed package",
    });
  let plugins: Partial<BunPlugin>[];
  try {
    const { default: exported } = await import(path);
    plugins = [typeof exported === "function" ? await exported() : exported].flat();
  } catch (cause) {
    throw new CliError(`could not load the plugin '${name}'`, { cause });
  }
  if (plugins.every((plugin) => typeof plugin?.setup === "function")) return plugins as BunPlugin[];
  throw new CliError(`'${name}' does not export a plugin`, {
    hint: "its default export must be an object with a name and a setup function",
  });
}

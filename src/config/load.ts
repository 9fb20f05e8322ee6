import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { expandHome } from "../formats/paths.js";
import type { Settings } from "../host/settings.js";
import type { Raw } from "../resolve/types.js";
import type { ConfigFileOptions } from "./options.js";
import { formatOf, parseText } from "./parse.js";
import { pathsOf } from "./paths.js";
import { FileProblem, fileError } from "./problem.js";
import { readText } from "./read.js";
import { findFiles } from "./search.js";
import { readSections } from "./sections.js";

/** What the config files give the arguments of `chain`. */
export async function loadConfig(
  options: ConfigFileOptions,
  settings: Settings,
  chain: readonly Level[],
): Promise<Map<Arg, Raw>> {
  const paths = pathsOf(process.platform);
  const named = settings.builtins.config as string | undefined;
  const files =
    named === undefined
      ? findFiles(options.name, settings, paths)
      : [paths.resolve(settings.host.cwd(), expandHome(named))];

  const found = new Map<Arg, Raw>();
  for (const file of files) {
    const base = options.paths === "file" ? { folder: paths.dirname(file), paths } : undefined;
    try {
      const table = parseText(formatOf(file), await readText(file));
      for (const [arg, tokens] of readSections(table, chain, { settings, file, base })) {
        if (!found.has(arg)) found.set(arg, { source: "config", tokens, origin: file });
      }
    } catch (error) {
      throw error instanceof FileProblem ? fileError(settings, file, error.explain) : error;
    }
  }
  return found;
}

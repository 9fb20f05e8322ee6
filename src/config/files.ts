import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { UsageError } from "../errors.js";
import { expandHome } from "../formats/paths.js";
import type { Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";
import type { Raw } from "../resolve/types.js";
import type { ConfigFileOptions } from "./options.js";
import { formatOf, parseText } from "./parse.js";
import { pathsOf } from "./paths.js";
import { describeProblem, inFile } from "./problem.js";
import { readText } from "./read.js";
import { savedTableOf } from "./saved.js";
import { type FoundFile, isFolderFromDotenv, rankFiles } from "./search.js";
import { readSections } from "./sections.js";
import type { Table } from "./syntax/tree.js";

/** The config files of one run, parsed. */
export interface ConfigFiles {
  /** What the files give the arguments of `chain`. */
  read(chain: readonly Level[]): Map<Arg, Raw>;
}

/**
 * Finds and parses the config files. An unusable one is a `UsageError`, or when `"lenient"` a
 * warning. No warning is printed twice.
 */
export async function openFiles(
  options: ConfigFileOptions,
  settings: Settings,
  mode?: "lenient",
): Promise<ConfigFiles> {
  const { host } = settings;
  const paths = pathsOf(process.platform);
  const warned = new Set<string>();
  const warn = (message: string) => {
    if (!warned.has(message)) lazy.output().warn(settings, () => message);
    warned.add(message);
  };
  const refuse = (error: unknown) => {
    if (!mode || !(error instanceof UsageError)) throw error;
    warn(error.message);
  };

  const named = settings.builtins.config as string | undefined;
  const found: FoundFile[] =
    named === undefined
      ? rankFiles(options.name, settings, paths, refuse)
      : [{ file: paths.resolve(host.cwd(), expandHome(named)), kind: "named" }];
  const opened: (FoundFile & { table: Table })[] = [];
  for (const { file, kind } of found) {
    try {
      const table = parseText(formatOf(file), await readText(file));
      opened.push({ file, kind, table: kind === "saved" ? savedTableOf(table) : table });
    } catch (error) {
      refuse(inFile(settings, file, error));
    }
  }

  function read(chain: readonly Level[]): Map<Arg, Raw> {
    const values = new Map<Arg, Raw>();
    const isTrustNeeded = chain.some(
      ({ args, command }) =>
        command.meta.effect === "destroy" || args.some(({ spec }) => spec.trusted),
    );
    for (const [at, { file, kind, table }] of opened.entries()) {
      const isUntrusted =
        kind === "project" || (kind !== "named" && isTrustNeeded && isFolderFromDotenv(host));
      const base = options.paths === "file" ? { folder: paths.dirname(file), paths } : undefined;
      try {
        const sections = readSections(table, chain, {
          base,
          isUntrusted,
          warn: (cause) => warn(describeProblem(settings, file, cause)),
        });
        for (const [arg, tokens] of sections) {
          if (values.has(arg)) continue;
          values.set(arg, { source: "config", tokens, origin: file, depth: 2 + at, isUntrusted });
        }
      } catch (error) {
        refuse(inFile(settings, file, error));
      }
    }
    return values;
  }
  return { read };
}

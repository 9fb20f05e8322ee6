import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import { expandHome } from "../core/formats/paths.js";
import type { Raw } from "../core/resolve/types.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { RunInfo } from "../system/host/run-info.js";
import type { ConfigFileOptions } from "./options.js";
import { formatOf, parseText } from "./parse.js";
import { pathsOf } from "./paths.js";
import { type Cause, describeProblem, fileError, inFile } from "./problem.js";
import { exists, obstacleAt, readText } from "./read.js";
import { hasEntries, pairsOf } from "./records.js";
import { savedTableOf } from "./saved.js";
import { type FoundFile, isFolderFromDotenv, rankFiles } from "./search.js";
import { type Found, readSections } from "./sections.js";
import { StaleValues } from "./stale.js";
import type { Table } from "./syntax/tree.js";

/** The config files of one run, parsed. */
export interface ConfigFiles {
  /** The content of each file. */
  readonly tables: readonly Table[];
  /** What the files give the arguments of `chain`. */
  read(chain: readonly Level[]): Map<Arg, Raw>;
}

type OpenFile = FoundFile & { readonly table: Table };

/** Hides a secret that a file holds, even if a higher source wins and it is never parsed. */
function noteSecret({ secrets }: RunInfo, { arg: { spec }, tokens }: Found): void {
  if (spec.secret) secrets.push(() => [tokens, hasEntries(spec) && [...pairsOf(tokens).values()]]);
}

/**
 * Finds and parses the config files. An unusable one is a `UsageError`, or when `"lenient"` a
 * warning. No warning is printed twice.
 */
export function openFiles(
  options: ConfigFileOptions,
  info: RunInfo,
  mode?: "lenient",
): ConfigFiles {
  const { host } = info;
  const paths = pathsOf(process.platform);
  const warned = new Set<string>();
  const warn = (message: string) => {
    if (!warned.has(message)) lazy.render().warn(info, () => message);
    warned.add(message);
  };
  const refuse = (error: unknown) => {
    if (!mode || !(error instanceof UsageError)) throw error;
    warn(error.message);
  };

  /** Whether there are saved settings. It reports a folder that cannot be entered to see. */
  function isSaved(file: string): boolean {
    if (exists(file)) return true;
    const code = obstacleAt(file);
    if (!code) return false;
    const error = fileError(info, file, (m) => m.configUnreadable(code));
    // A closed folder further up, such as another user's HOME in a container, may hold no settings.
    if (exists(paths.dirname(file))) refuse(error);
    else warn(error.message);
    return false;
  }

  const named = info.builtins.config as string | undefined;
  const found: FoundFile[] =
    named === undefined
      ? rankFiles(options.name, info, paths, refuse)
      : [{ file: paths.resolve(host.cwd(), expandHome(named)), kind: "named" }];
  const opened: OpenFile[] = [];
  for (const { file, kind } of found) {
    if (kind === "saved" && !isSaved(file)) continue;
    try {
      const table = parseText(formatOf(file), readText(file));
      opened.push({ file, kind, table: kind === "saved" ? savedTableOf(table) : table });
    } catch (error) {
      refuse(inFile(info, file, error));
    }
  }

  function readFile(
    { file, kind, table }: OpenFile,
    chain: readonly Level[],
    isUntrusted: boolean,
    stale: StaleValues,
  ): Found[] {
    const base = options.paths === "file" ? { folder: paths.dirname(file), paths } : undefined;
    const skip = (cause: Cause, path: readonly string[]) =>
      stale.ignore(fileError(info, file, cause), path);
    try {
      return readSections(table, chain, {
        base,
        isUntrusted,
        warn(cause, path) {
          const hint = kind === "saved" && !isUntrusted ? `\n  ${stale.hintFor(path)}` : "";
          warn(describeProblem(info, file, cause) + hint);
        },
        skip: kind === "saved" ? skip : undefined,
      });
    } catch (error) {
      refuse(inFile(info, file, error));
      return [];
    }
  }

  function read(chain: readonly Level[]): Map<Arg, Raw> {
    const leaf = chain.at(-1) as Level;
    const isTrustNeeded = chain.some(
      ({ args, command }) =>
        command.meta.effect === "destroy" || args.some(({ spec }) => spec.trusted),
    );
    // What cannot be undone must not run with another value than the one that the user has saved.
    const isStrict = !mode && leaf.command.meta.effect === "destroy";
    const stale = new StaleValues(info, leaf, isStrict ? undefined : warn);
    const files = opened.map((each, at) => {
      const { kind } = each;
      const isUntrusted =
        kind === "project" || (kind !== "named" && isTrustNeeded && isFolderFromDotenv(host));
      const standing = { origin: each.file, depth: 2 + at, isUntrusted };
      return { kind, standing, keys: readFile(each, chain, isUntrusted, stale) };
    });

    // From the lowest rank up, so that each value replaces the one that it overrides.
    const values = new Map<Arg, Raw>();
    for (const { kind, standing, keys } of files.toReversed()) {
      for (const key of keys) {
        const { arg, tokens, path } = key;
        const raw: Raw = { source: "config", tokens, ...standing };
        const next = values.get(arg);
        const recheck = () => stale.recheck(arg, path, raw, next);
        values.set(arg, kind === "saved" ? { ...raw, recheck } : raw);
        noteSecret(info, key);
      }
    }
    return values;
  }
  return { tables: opened.map(({ table }) => table), read };
}

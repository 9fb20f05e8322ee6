import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { commandNames } from "../output/hints.js";
import { suggest } from "../output/suggest.js";
import { echo } from "../output/text.js";
import type { Raw } from "../resolve/types.js";
import { parseFile, type Table } from "./parse.js";
import { refuseFile, warnAbout } from "./problem.js";
import { toTokens } from "./texts.js";

/** A file full of unknown keys is probably the wrong file; this many warnings say so. */
const MOST_WARNINGS = 20;

/** Finds things by name, with `dryRun`, `dry-run` and `dry_run` alike unless that is ambiguous. */
function finder<T>(entries: readonly (readonly [string, T])[]): (key: string) => T | undefined {
  const fold = (key: string) => key.replace(/[-_\s]/g, "").toLowerCase();
  const exact = new Map(entries);
  const folded = Map.groupBy(entries, ([name]) => fold(name));
  return (key) => {
    const fits = new Set(folded.get(fold(key))?.map(([, value]) => value));
    return exact.get(key) ?? (fits.size === 1 ? [...fits][0] : undefined);
  };
}

function namesOf({ key, name, flags }: Arg): string[] {
  return [key, name, ...flags.filter((flag) => flag[1] === "-").map((flag) => flag.slice(2))];
}

/**
 * Reads one file's values for the commands on the way to the chosen one. The sections of other
 * commands are not looked at, because those commands are not loaded.
 */
export function readSections(file: string, chain: readonly Level[]): Map<Arg, Raw> {
  const { table, words } = parseFile(file);
  const found = new Map<Arg, Raw>();
  let warnings = 0;
  let section: Table | undefined = table;
  for (const [depth, level] of chain.entries()) {
    const args = [...level.inherited, ...level.args];
    const findArg = finder(args.flatMap((arg) => namesOf(arg).map((name) => [name, arg] as const)));
    const findCommand = finder([...level.routes]);
    const spellings = new Map<Arg | string, string>();
    const entries: [string, unknown][] = [...(section ?? [])];
    section = undefined;

    for (const [key, value] of entries) {
      const path = [...level.path.slice(1), key].join(".");
      const command = findCommand(key);
      const target = command !== undefined && value instanceof Map ? command : findArg(key);
      if (target === undefined) {
        if (command !== undefined && value !== null)
          refuseFile(file, (m) => m.configNotSection(echo(path)));
        if (command !== undefined || key === "$schema" || ++warnings > MOST_WARNINGS) continue;
        const visible = args.filter(({ spec }) => !spec.hidden).map((arg) => arg.key);
        const near = suggest(key.replace(/[-_]/g, ""), [...visible, ...commandNames(level)]);
        warnAbout(file, (m) => m.configUnknownKey(echo(path), near));
        continue;
      }
      const first = spellings.get(target);
      if (first) refuseFile(file, (m) => m.configTwoSpellings(echo(first), echo(key)));
      spellings.set(target, key);
      if (typeof target === "string") {
        if (target === chain[depth + 1]?.path.at(-1)) section = value as Table;
      } else if (value !== null) {
        const tokens = toTokens(value, target.spec, { file, words, key: path });
        found.set(target, { source: "config", tokens, origin: file });
      }
    }
  }
  return found;
}

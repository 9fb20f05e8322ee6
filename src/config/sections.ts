import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import { commandNames } from "../core/render/hints.js";
import { suggest } from "../core/render/suggest.js";
import { echo, withoutValue } from "../core/render/text.js";
import { type Cause, FileProblem, refuseFile } from "./problem.js";
import type { Base } from "./relative.js";
import { ALIASED, showPath, type Table, type Value } from "./syntax/tree.js";
import { refuseNoBreakSpace, toTokens } from "./texts.js";

/** The file that is being read. */
export interface Source {
  readonly base: Base | undefined;
  /** Whether it is a project's file, which may not set a `.trusted()` argument. */
  readonly isUntrusted: boolean;
  warn(cause: Cause, path: readonly string[]): void;
  /** Gets each key that cannot be used. Without it, such a key makes the whole file unusable. */
  readonly skip: ((cause: Cause, path: readonly string[]) => void) | undefined;
}

/** The words that one key of a file gives an argument. */
export interface Found {
  readonly arg: Arg;
  readonly tokens: string[];
  readonly path: readonly string[];
}

/** A file full of unknown keys is probably the wrong file; this many warnings say so. */
const MOST_WARNINGS = 20;

/** Whether a key only holds what other keys repeat, as Compose's `x-defaults: &defaults` does. */
function isTemplate(key: string, value: Value): boolean {
  const isRepeated = (it: Value): boolean =>
    typeof it === "object" &&
    it !== null &&
    (ALIASED.has(it) ||
      ((it instanceof Map || Array.isArray(it)) && [...it.values()].some(isRepeated)));
  return key.startsWith("x-") || isRepeated(value);
}

/** Finds things by name, with `dryRun`, `dry-run` and `dry_run` alike unless that is ambiguous. */
function finder<T>(names: ReadonlyMap<string, T>): (key: string) => T | undefined {
  const fold = (key: string) => key.replace(/[-_\s]/g, "").toLowerCase();
  let folded: Map<string, T | undefined> | undefined;
  return (key) => {
    if (names.has(key) || names.size === 0) return names.get(key);
    if (!folded) {
      folded = new Map();
      for (const [name, value] of names) {
        const isAmbiguous = folded.has(fold(name)) && folded.get(fold(name)) !== value;
        folded.set(fold(name), isAmbiguous ? undefined : value);
      }
    }
    return folded.get(fold(key));
  };
}

function byName(args: readonly Arg[]): Map<string, Arg> {
  const names = new Map<string, Arg>();
  for (const arg of args) {
    names.set(arg.key, arg).set(arg.name, arg);
    for (const flag of arg.flags) if (flag[1] === "-") names.set(flag.slice(2), arg);
  }
  return names;
}

/** Finds the argument that a key names in a command's section. */
export function argFinder({ inherited, args }: Level): (key: string) => Arg | undefined {
  return finder(byName(inherited.concat(args)));
}

/** Finds the subcommand that a key names in a command's section, and gives its key in `commands`. */
export function commandFinder({ routes }: Level): (key: string) => string | undefined {
  return finder(routes);
}

/**
 * Reads one file's values for the commands on the way to the chosen one, the root's first. The
 * sections of other commands are not looked at, because those commands are not loaded.
 */
export function readSections(
  table: Table,
  chain: readonly Level[],
  { base, isUntrusted, warn, skip }: Source,
): Found[] {
  const found: Found[] = [];
  let warnings = 0;
  let next: Table | undefined = table;
  for (let depth = 0; next; depth++) {
    const section: Table = next;
    const level = chain[depth] as Level;
    const args = level.inherited.concat(level.args);
    const findArg = argFinder(level);
    const findCommand = commandFinder(level);
    const spellings = new Map<Arg | string, string>();
    next = undefined;

    const readUnknown = (key: string, value: Value, path: string[]) => {
      if (findCommand(key) !== undefined) {
        if (value === null) return;
        refuseNoBreakSpace(value, path);
        refuseFile((m) => m.configNotSection(showPath(path)));
      }
      if (key === "$schema" || ++warnings > MOST_WARNINGS) return;
      const visible = args.filter(({ spec }) => !spec.hidden).map((arg) => arg.key);
      const name = withoutValue(key).replace(/[-_]|[:=]…$/g, "");
      const near = suggest(name, [...visible, ...commandNames(level)]);
      if (!near && isTemplate(key, value)) return;
      warn((m) => m.configUnknownKey(showPath(path), near), path);
    };
    const readKey = (key: string, value: Value, path: string[]) => {
      const target = (value instanceof Map ? findCommand(key) : undefined) ?? findArg(key);
      if (target === undefined) return readUnknown(key, value, path);
      const first = spellings.get(target);
      if (first) refuseFile((m) => m.configTwoSpellings(echo(first), echo(key)));
      spellings.set(target, key);
      if (typeof target === "string") {
        if (target === chain[depth + 1]?.path.at(-1)) next = value as Table;
      } else if (value !== null && isUntrusted && target.spec.trusted) {
        warn((m) => m.configUntrusted(showPath(path)), path);
      } else if (value !== null) {
        const tokens = toTokens(value, target.spec, { path: [...path], base });
        found.push({ arg: target, tokens, path });
      }
    };

    for (const key of section.keys()) {
      const path = [...level.path.slice(1), key];
      try {
        readKey(key, section.get(key) as Value, path);
      } catch (error) {
        if (!skip || !(error instanceof FileProblem)) throw error;
        skip(error.explain, path);
      }
    }
  }
  return found;
}

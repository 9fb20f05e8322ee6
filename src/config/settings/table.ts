import type { Level } from "../../core/command/level.js";
import { CliError } from "../../errors.js";
import { FileProblem } from "../problem.js";
import { type Pairs, pairsOf } from "../records.js";
import type { Base } from "../relative.js";
import { argFinder, commandFinder } from "../sections.js";
import type { Table, Value } from "../syntax/tree.js";
import { toTokens } from "../texts.js";
import type { Setting } from "./keys.js";
import { text } from "./program.js";

// Reads and changes one setting in the parsed saved settings.

/** A value as it is stored: the text that would follow its flag, or a list of such texts. */
export type Stored = string | string[];

/** The keys that lead to a setting in the section at `depth`. The file may spell them in several ways. */
function spellingsOf(section: Table, { level: { chain }, arg }: Setting, depth: number): string[] {
  const level = chain[depth] as Level;
  const below = chain[depth + 1]?.path.at(-1);
  const commandAt = (key: string) =>
    section.get(key) instanceof Map ? commandFinder(level)(key) : undefined;
  return [...section.keys()].filter((key) =>
    below === undefined
      ? commandAt(key) === undefined && argFinder(level)(key) === arg
      : commandAt(key) === below,
  );
}

/** What is saved for a setting's argument, or `null`. */
export function valueAt(section: Table, setting: Setting, depth = 0): Value {
  const [key] = spellingsOf(section, setting, depth);
  const value = key === undefined ? null : (section.get(key) as Value);
  const isSection = value !== null && depth < setting.level.chain.length - 1;
  return isSection ? valueAt(value as Table, setting, depth + 1) : value;
}

/** A saved value as words, or `undefined` if its shape does not fit the argument. */
export function wordsOf(value: Value, { arg }: Setting, base?: Base): string[] | undefined {
  try {
    return value === null ? undefined : toTokens(value, arg.spec, { path: [arg.key], base });
  } catch (error) {
    if (error instanceof FileProblem) return undefined;
    throw error;
  }
}

/** The saved entries of a record. An entry of the wrong shape does not hide the others. */
export function savedPairs(table: Table, setting: Setting, base?: Base): Pairs {
  const value = valueAt(table, setting);
  const parts = value instanceof Map ? [...value].map((pair) => new Map([pair])) : [value].flat();
  return pairsOf(parts.flatMap((part) => wordsOf(part, setting, base) ?? []));
}

/** Stores the value of a setting's argument. `null` removes it. */
export function setValue(section: Table, setting: Setting, value: Stored | null, depth = 0): void {
  const { chain } = setting.level;
  const level = chain[depth] as Level;
  const below = chain[depth + 1]?.path.at(-1);
  const spellings = spellingsOf(section, setting, depth);
  const key = spellings[0] ?? below ?? setting.arg.key;
  if (spellings.length === 0) {
    if (value === null) return;
    // What else stands under a command's name is stale, unless an option has that name too.
    const isTaken = (section.get(key) ?? null) !== null && argFinder(level)(key);
    if (isTaken) throw new CliError(text().settingsClash(key));
  }
  if (below === undefined) {
    for (const other of spellings.slice(1)) section.delete(other);
    if (value === null) section.delete(key);
    else section.set(key, value);
    return;
  }
  const inner = spellings.length > 0 ? (section.get(key) as Table) : new Map();
  setValue(inner, setting, value, depth + 1);
  if (inner.size > 0) section.set(key, inner);
  else section.delete(key);
}

/** Removes a key that the program does not have, or no longer has. It returns whether it was there. */
export function removeKey(section: Table, key: string): boolean {
  if (section.delete(key)) return true;
  for (const [name, inner] of section) {
    if (!(inner instanceof Map) || !key.startsWith(`${name}.`)) continue;
    if (!removeKey(inner, key.slice(name.length + 1))) continue;
    if (inner.size === 0) section.delete(name);
    return true;
  }
  return false;
}

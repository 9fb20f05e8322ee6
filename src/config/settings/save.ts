import type { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { pathsOf } from "../paths.js";
import { hasEntries, type Pairs, pairsOf, pairWord } from "../records.js";
import { rebase } from "../relative.js";
import type { Table } from "../syntax/tree.js";
import { toTokens } from "../texts.js";
import { keyOf, type Setting } from "./keys.js";
import { openLookup } from "./lookup.js";
import type { Program } from "./program.js";
import { updateSaved } from "./store.js";
import { type Stored, savedPairs, setValue } from "./table.js";
import { type Outcome, warnOfOutcomes } from "./warnings.js";

/** A setting with its new value. */
export interface Change extends Setting {
  /** For a record, the words of the entries to set. `null` removes the setting, and `undefined` keeps it. */
  readonly value: Stored | null | undefined;
  /** For a record: whether a saved entry stays. Without this, the record is replaced as a whole. */
  readonly keeps?: ((entry: string) => boolean) | undefined;
}

/** The change that gives a setting this value. Setting one entry keeps the record's others. */
export function changeOf(setting: Setting, value: Stored | null): Change {
  const { entry } = setting;
  if (entry === undefined) return { ...setting, value };
  const word = value === null ? null : pairWord(entry, value as string);
  return { ...setting, value: word, keeps: (other) => other !== entry };
}

/** The error that the argument's parser would give when this value is read back. */
function errorFor(
  { info }: Program,
  setting: Setting,
  value: Stored,
): Promise<UsageError | undefined> {
  const { level, arg } = setting;
  const tokens = toTokens(value, arg.spec, { path: [arg.key], base: undefined });
  const named = { ...arg, flags: [keyOf(setting)] };
  return lazy.validation().errorFor(info, level, named, { source: "flag", tokens, origin: null });
}

/** With `paths: "file"`, a relative path would be read back from the settings' own folder. */
function withAbsolutePaths({ options, info }: Program, change: Change): Change {
  const { value, arg } = change;
  if (options.paths !== "file" || value === null || value === undefined) return change;
  const base = { folder: info.host.cwd(), paths: pathsOf(process.platform) };
  const move = (each: string) => rebase(each, arg.spec, base);
  return { ...change, value: Array.isArray(value) ? value.map(move) : move(value) };
}

/** The changes as they are to be stored. It throws for a value that its parser refuses. */
async function checked(program: Program, changes: readonly Change[]): Promise<Change[]> {
  const moved = changes.map((change) => withAbsolutePaths(program, change));
  for (const change of moved) {
    const { arg, value, keeps } = change;
    if (value === null || value === undefined) continue;
    // A record's own checks need all of its entries, so `merged` runs them.
    const alone = keeps ? { ...arg, spec: { ...arg.spec, steps: [] } } : arg;
    const error = await errorFor(program, { ...change, arg: alone }, value);
    if (error) throw error;
  }
  return moved;
}

function wordsOfPairs(pairs: Pairs): string[] {
  return [...pairs].map(([key, text]) => pairWord(key, text));
}

/** A record's words once a change has set some entries and kept others. */
async function merged(program: Program, change: Change, saved: Pairs): Promise<Stored | null> {
  const { value, keeps } = change;
  const given = pairsOf([value ?? []].flat());
  const stays = [...saved].filter(([entry]) => given.has(entry) || keeps?.(entry));
  const words = wordsOfPairs(new Map([...stays, ...given]));
  if (words.length === 0 && value === null) return null;
  const whole = { ...change, entry: undefined };
  const error = await errorFor(program, whole, words);
  // An entry that was stale before must not block the others.
  const wasStale = error && saved.size > 0 && (await errorFor(program, whole, wordsOfPairs(saved)));
  if (error && !wasStale) throw error;
  return words;
}

async function apply(program: Program, table: Table, change: Change): Promise<Outcome> {
  const { value, keeps, arg } = change;
  const entries = () => (hasEntries(arg.spec) ? savedPairs(table, change) : new Map());
  const saved = entries();
  if (value !== undefined)
    setValue(table, change, keeps ? await merged(program, change, saved) : value);
  const left = entries();
  const isReplaced = !keeps && value !== null;
  return {
    setting: change,
    isRemoval: value === null,
    savedEntries: [...saved.keys()],
    dropped: isReplaced ? [...saved.keys()].filter((entry) => !left.has(entry)) : [],
  };
}

/**
 * Checks the changes, and stores all of them or none. A function that gives them is called under the
 * lock. Then it warns of each change that does not have the effect that one would expect.
 */
export async function saveChanges(
  program: Program,
  changes: readonly Change[] | ((table: Table) => Promise<Change[]>),
  caller: "command" | "code",
): Promise<void> {
  // A hook's run has warned of the files already, and its flags say nothing about later runs.
  const isCommand = caller === "command";
  const before = await openLookup(program, { isSilent: true, withFlags: isCommand });
  // The `config` command has resolved none of the program's secrets, and an error may quote a value.
  if (isCommand) await before.noteSecrets([program.root]);
  const early = typeof changes === "function" ? [] : await checked(program, changes);
  const outcomes: Outcome[] = [];
  await updateSaved(program, async (table) => {
    const all =
      typeof changes === "function" ? await checked(program, await changes(table)) : early;
    for (const change of all) outcomes.push(await apply(program, table, change));
  });
  const after = await openLookup(program, { isSilent: !isCommand, withFlags: isCommand });
  await warnOfOutcomes({ program, before, after, isCommand }, outcomes);
}

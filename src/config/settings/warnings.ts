import { echo } from "../../core/render/text.js";
import type { Raw } from "../../core/resolve/types.js";
import { lazy } from "../../lazy.js";
import { hasEntries, pairsOf } from "../records.js";
import { keyOf, type Setting } from "./keys.js";
import { type Lookup, textsOfSetting } from "./lookup.js";
import { type Program, savedFile, text } from "./program.js";

/** What one change has done to the saved settings. */
export interface Outcome {
  readonly setting: Setting;
  readonly isRemoval: boolean;
  /** The keys that the setting's record had before. */
  readonly savedEntries: readonly string[];
  /** Those that were lost because the record was replaced as a whole. */
  readonly dropped: readonly string[];
}

/** One write, with the sources as they were before it and are after it. */
interface Write {
  readonly program: Program;
  readonly before: Lookup;
  readonly after: Lookup;
  /** Whether the user typed `config set` or `config unset`, and so can be told what to type instead. */
  readonly isCommand: boolean;
}

const quoted = (entries: readonly string[]) => entries.map((entry) => `'${echo(entry)}'`);
const recordKeyOf = (setting: Setting) => keyOf({ ...setting, entry: undefined });

/** Says which entries are gone, or that the entry to remove was not there. */
function lostEntries({ isCommand }: Write, outcome: Outcome): string | undefined {
  const { setting, isRemoval, savedEntries, dropped } = outcome;
  const key = keyOf(setting);
  if (dropped.length > 0) {
    const hint = isCommand ? `\n  ${text().settingsEntryHint(key)}` : "";
    return text().settingsDropped(key, quoted(dropped)) + hint;
  }
  const isMissing = setting.entry !== undefined && !savedEntries.includes(setting.entry);
  // A logout that finds nothing saved has left no token behind.
  if (!isRemoval || !isMissing || (!isCommand && savedEntries.length === 0)) return undefined;
  return text().settingsNoEntry(key, quoted(savedEntries));
}

/** Records are not merged, so a newly saved one hides the entries in the user's hand-written file. */
function hiddenEntries(
  { program, before, after }: Write,
  { setting }: Outcome,
): string | undefined {
  if (!hasEntries(setting.arg.spec)) return undefined;
  const [old, now] = [before.find(setting), after.find(setting)];
  if (!old?.origin || now?.origin !== savedFile(program) || old.origin === now.origin)
    return undefined;
  const kept = pairsOf(now.tokens);
  const hidden = [...pairsOf(old.tokens).keys()].filter((entry) => !kept.has(entry));
  if (hidden.length === 0) return undefined;
  return text().settingsHidesEntries(recordKeyOf(setting), quoted(hidden), echo(old.origin, 400));
}

function stillSet(setting: Setting, raw: Raw | undefined): string | undefined {
  if (!raw?.origin || textsOfSetting(setting, raw) === undefined) return undefined;
  return text().settingsStillSet(keyOf(setting), echo(raw.origin, 400));
}

/** Says which source a run in this folder would use, if that is not what has just been saved. */
function winner({ program, after }: Write, { setting, isRemoval }: Outcome): string | undefined {
  const raw = after.find(setting);
  if (isRemoval) return stillSet(setting, raw);
  if (raw?.origin === savedFile(program)) return undefined;
  const source = raw?.origin ?? (raw && setting.arg.flags[0]);
  if (source) return text().settingsHidden(keyOf(setting), echo(source, 400));
  const isNamed = typeof program.info.builtins.config === "string";
  return isNamed ? text().settingsNotRead(keyOf(setting)) : undefined;
}

/** Names each subcommand whose section has a value of its own for a global secret. */
async function secretsInSections(
  { after }: Write,
  { setting }: Outcome,
): Promise<(string | undefined)[]> {
  const { arg, level } = setting;
  if (!arg.spec.secret || !arg.spec.global) return [];
  const below = (await after.sections()).filter(
    (section) => section.inherited.includes(arg) && section.path.length > level.path.length,
  );
  return below.map((section) => {
    const own = after.find({ level: section, arg });
    const above = after.find({ level: section.chain.at(-2) ?? level, arg });
    return Bun.deepEquals(own?.tokens, above?.tokens)
      ? undefined
      : stillSet({ ...setting, level: section }, own);
  });
}

/** Warns of all that a write has lost, and of each source that still wins. It names no value. */
export async function warnOfOutcomes(write: Write, outcomes: readonly Outcome[]): Promise<void> {
  for (const outcome of outcomes) {
    const own = [lostEntries, hiddenEntries, winner].map((check) => check(write, outcome));
    for (const message of [...own, ...(await secretsInSections(write, outcome))])
      if (message) lazy.render().warn(write.program.info, () => message);
  }
}

import type { Level } from "../../core/command/level.js";
import { convert, type Spec } from "../../core/parsers/spec.js";
import { CliError } from "../../errors.js";
import { hasEntries } from "../records.js";
import { argOf, keyOf, type Setting, sectionOf, settingFor } from "./keys.js";
import { currentProgram, text } from "./program.js";
import { type Change, changeOf, saveChanges } from "./save.js";
import { SavedValues } from "./saved-values.js";

type Values = Readonly<Record<string, unknown>>;

function isTable(value: unknown): value is Values {
  const isObject = typeof value === "object" && value !== null;
  return isObject && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** A value of the argument's own type as text. Text is taken as it would be after the flag. */
function textOf(spec: Spec, value: unknown, key: string): string {
  if (typeof value === "string") return value;
  try {
    const written = spec.write(value);
    if (typeof written === "string" && !written.includes("[object ")) return written;
  } catch {
    // The value is not of the argument's type.
  }
  throw new CliError(text().settingsNoText(key));
}

/**
 * A value is stored as text, and goes through `.map()` again when it is read. This throws if a value
 * of the mapped type would come back as another.
 */
async function checkMapped(setting: Setting, given: unknown, saved?: SavedValues): Promise<void> {
  const { spec } = argOf(setting);
  if (given === null || given === undefined || saved?.isUnchanged(setting, given)) return;
  if (hasEntries(spec) && !spec.isMapped && isTable(given)) {
    for (const [entry, item] of Object.entries(given))
      await checkMapped({ ...setting, entry }, item, saved);
    return;
  }
  for (const value of spec.variadic && Array.isArray(given) ? given : [given]) {
    if (!spec.isMapped || typeof value === "string") continue;
    const written = textOf(spec, value, keyOf(setting));
    const read = await Promise.try(() => convert(spec, written)).catch(() => undefined);
    if (!Bun.deepEquals(read, value)) throw new CliError(text().settingsNoText(keyOf(setting)));
  }
}

/** The change to a whole record. An entry that is `null` or `undefined` is left out of it. */
function recordChange(setting: Setting, record: Values, saved: SavedValues | undefined): Change {
  const entries = Object.entries(record).filter(([, item]) => item !== null && item !== undefined);
  const isUnchanged = (entry: string) =>
    saved?.isUnchanged({ ...setting, entry }, record[entry]) === true;
  const value = entries
    .filter(([entry]) => !isUnchanged(entry))
    .map(([entry, item]) => textOf(setting.arg.spec, { [entry]: item }, keyOf(setting)));
  if (!saved) return { ...setting, value };
  const keeps = (entry: string) =>
    Object.hasOwn(record, entry) ? isUnchanged(entry) : !saved.wasShown(setting, entry);
  return { ...setting, value, keeps };
}

function changeFor(setting: Setting, given: unknown, saved: SavedValues | undefined): Change {
  const { spec } = argOf(setting);
  if (given === null) return changeOf(setting, null);
  if (saved?.isUnchanged(setting, given)) return { ...setting, value: undefined };
  const isRecord = hasEntries(spec) && !spec.isMapped && setting.entry === undefined;
  if (isRecord && isTable(given)) return recordChange(setting, given, saved);
  const write = (each: unknown) => textOf(spec, each, keyOf(setting));
  return changeOf(setting, spec.variadic && Array.isArray(given) ? given.map(write) : write(given));
}

async function changesOf(level: Level, values: Values, saved?: SavedValues): Promise<Change[]> {
  if (typeof values !== "object" || values === null)
    throw new TypeError("saveConfig() needs an object of settings, or a function that returns one");
  const changes: Change[] = [];
  for (const [name, given] of Object.entries(values)) {
    if (given === undefined) continue;
    const section = isTable(given) ? await sectionOf(level, name) : undefined;
    if (section) {
      changes.push(...(await changesOf(section, given as Values, saved)));
      continue;
    }
    const key = [...level.path.slice(1), name].join(".");
    const setting = await settingFor(level.chain[0] as Level, key);
    await checkMapped(setting, given, saved);
    changes.push(changeFor(setting, given, saved));
  }
  return changes;
}

/** The body of `saveConfig`. */
export async function saveValues(
  values: Values | ((saved: Values) => Values | Promise<Values>),
): Promise<void> {
  const program = currentProgram();
  const { root } = program;
  if (typeof values !== "function")
    return saveChanges(program, await changesOf(root, values), "code");
  await saveChanges(
    program,
    async (table) => {
      const saved = new SavedValues(program, table);
      return changesOf(root, await values(await saved.read()), saved);
    },
    "code",
  );
}

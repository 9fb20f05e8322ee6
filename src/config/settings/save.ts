import type { Level } from "../../command/level.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import type { Spec } from "../../parsers/spec.js";
import { pathsOf } from "../paths.js";
import { rebase } from "../relative.js";
import { argFinder, commandFinder } from "../sections.js";
import type { Table } from "../syntax/tree.js";
import { toTokens } from "../texts.js";
import { keyOf, type Setting, sectionOf, settingFor } from "./keys.js";
import { currentProgram, type Program, text } from "./program.js";
import { updateSaved } from "./store.js";

/** A value as it is stored: the text that would follow its flag, or a list of such texts. */
export type Stored = string | string[];

/** A setting with its new value. `null` removes it. */
export interface Change extends Setting {
  readonly value: Stored | null;
}

/** Refuses a value that the argument's parser would refuse when it is read back. */
async function check({ settings }: Program, { level, arg, value }: Change): Promise<void> {
  if (value === null) return;
  const tokens = toTokens(value, arg.spec, { path: [arg.key], base: undefined });
  const named = { ...arg, flags: [keyOf({ level, arg })] };
  const raw = { source: "flag", tokens, origin: null } as const;
  const error = await lazy.validation().errorFor(settings, level, named, raw);
  if (error) throw error;
}

/** With `paths: "file"`, a relative path would be read back from the settings' own folder. */
function withAbsolutePaths({ options, settings }: Program, change: Change): Change {
  const { value, arg } = change;
  if (options.paths !== "file" || value === null) return change;
  const base = { folder: settings.host.cwd(), paths: pathsOf(process.platform) };
  const move = (each: string) => rebase(each, arg.spec, base);
  return { ...change, value: Array.isArray(value) ? value.map(move) : move(value) };
}

/** Applies a change to the section of the command at `depth`. */
function apply(section: Table, change: Change, depth = 0): void {
  const { chain } = change.level;
  const level = chain[depth] as Level;
  const below = chain[depth + 1]?.path.at(-1);
  const commandAt = (key: string) =>
    section.get(key) instanceof Map ? commandFinder(level)(key) : undefined;
  // The file may hold the key in another spelling, and two spellings would make it unreadable.
  const spellings = [...section.keys()].filter((key) =>
    below === undefined
      ? commandAt(key) === undefined && argFinder(level)(key) === change.arg
      : commandAt(key) === below,
  );
  const key = spellings[0] ?? below ?? change.arg.key;
  if (spellings.length === 0 && change.value === null) return;
  if (spellings.length === 0 && section.has(key)) throw new CliError(text().settingsClash(key));
  if (below === undefined) {
    for (const other of spellings.slice(1)) section.delete(other);
    if (change.value === null) section.delete(key);
    else section.set(key, change.value);
    return;
  }
  const inner = (section.get(key) ?? new Map()) as Table;
  apply(inner, change, depth + 1);
  if (inner.size > 0) section.set(key, inner);
  else section.delete(key);
}

/** Checks the changes, and stores all of them or none. */
export async function saveChanges(program: Program, changes: readonly Change[]): Promise<void> {
  const moved = changes.map((change) => withAbsolutePaths(program, change));
  for (const change of moved) await check(program, change);
  await updateSaved(program, (table) => {
    for (const change of moved) apply(table, change);
  });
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

async function changesOf(root: Level, level: Level, values: object): Promise<Change[]> {
  const changes: Change[] = [];
  for (const [name, given] of Object.entries(values) as [string, unknown][]) {
    if (given === undefined) continue;
    const isTable = given !== null && Object.getPrototypeOf(given) === Object.prototype;
    const section = isTable ? await sectionOf(level, name) : undefined;
    if (section) {
      changes.push(...(await changesOf(root, section, given as object)));
      continue;
    }
    const setting = await settingFor(root, [...level.path.slice(1), name].join("."));
    const { spec } = setting.arg;
    const write = (each: unknown) => textOf(spec, each, keyOf(setting));
    const isList = spec.variadic && Array.isArray(given);
    changes.push({
      ...setting,
      value: given === null ? null : isList ? given.map(write) : write(given),
    });
  }
  return changes;
}

/** The body of `saveConfig`. */
export async function saveValues(values: Readonly<Record<string, unknown>>): Promise<void> {
  const program = currentProgram();
  await saveChanges(program, await changesOf(program.root, program.root, values));
}

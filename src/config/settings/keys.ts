import type { Arg } from "../../core/command/arg.js";
import type { Level } from "../../core/command/level.js";
import { loadChild } from "../../core/command/load.js";
import { listingOf } from "../../core/command/ref.js";
import type { Spec } from "../../core/parsers/spec.js";
import { hasSecret } from "../../core/render/hints.js";
import { looksLikeToken } from "../../core/render/secret-places.js";
import { MASK } from "../../core/render/secrets.js";
import { suggest } from "../../core/render/suggest.js";
import { echo, withoutValue } from "../../core/render/text.js";
import { UsageError } from "../../errors.js";
import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { hasEntries } from "../records.js";
import { argFinder, commandFinder } from "../sections.js";
import type { Table } from "../syntax/tree.js";
import { text } from "./program.js";

/** An argument in the section of one command, or one entry of that argument's record. */
export interface Setting {
  readonly level: Level;
  readonly arg: Arg;
  readonly entry?: string | undefined;
}

/** A setting's name: `apiUrl`, `deploy.maxTries` in a subcommand's section, or `tokens.a.com`. */
export function keyOf({ level, arg, entry }: Setting): string {
  return [...level.path.slice(1), arg.key, ...(entry === undefined ? [] : [echo(entry, 400)])].join(
    ".",
  );
}

/** The argument that parses a setting's own value: for an entry, that is the record's item. */
export function argOf({ arg, entry }: Setting): Arg {
  if (entry === undefined) return arg;
  return { ...arg, spec: { ...(arg.spec.items?.[0] as Spec), secret: arg.spec.secret === true } };
}

/** The subcommand that a name in a section stands for, if it reads config. */
export async function sectionOf(level: Level, name: string): Promise<Level | undefined> {
  const key = commandFinder(level)(name);
  const child = key === undefined ? undefined : await loadChild(level, key);
  return child?.command["~alone"] ? undefined : child;
}

/** The setting that a key names, in any spelling. It imports only the commands on the way. */
export async function findSetting(level: Level, key: string): Promise<Setting | undefined> {
  const arg = argFinder(level)(key);
  if (arg) return { level, arg };
  // The name of a command or a flag may hold a dot too.
  for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
    const [name, rest] = [key.slice(0, dot), key.slice(dot + 1)];
    const section = await sectionOf(level, name);
    const below = section && (await findSetting(section, rest));
    if (below) return below;
    const record = argFinder(level)(name);
    // `tokens.a=b` is a key and a value that were written as one word.
    if (record && hasEntries(record.spec) && rest !== "" && !rest.includes("="))
      return { level, arg: record, entry: rest };
  }
  return undefined;
}

/** Every visible command that reads config, from this one down. It imports them all. */
export async function sectionsFrom(level: Level): Promise<Level[]> {
  const { command, chain } = level;
  // A tree may contain itself; once round is enough.
  const isRepeat = chain.slice(0, -1).some((above) => above.command === command);
  if (isRepeat || command["~alone"] || (command.meta.hidden && chain.length > 1)) return [];
  const found = [level];
  for (const [key, ref] of Object.entries(command.commands ?? {})) {
    if (!listingOf(ref).hidden) found.push(...(await sectionsFrom(await loadChild(level, key))));
  }
  return found;
}

/** The commands below this one that have a section in any of these tables. It imports only those. */
export async function sectionsIn(level: Level, tables: readonly Table[]): Promise<Level[]> {
  const sections = new Map<string, Table[]>();
  for (const [name, value] of tables.flatMap((table) => [...table])) {
    const key = commandFinder(level)(name);
    if (key && value instanceof Map) sections.set(key, [...(sections.get(key) ?? []), value]);
  }
  const found: Level[] = [];
  for (const [key, inner] of sections) {
    // A command that cannot be imported says so when it is run, and must not stop a login.
    const child = await loadChild(level, key).catch(() => undefined);
    if (child && !child.command["~alone"]) found.push(child, ...(await sectionsIn(child, inner)));
  }
  return found;
}

/** The keys to offer: those of the visible options. */
export async function visibleKeys(root: Level): Promise<string[]> {
  return (await sectionsFrom(root)).flatMap((level) =>
    level.args
      .filter(({ spec }) => !spec.hidden && !spec.positional)
      .map((arg) => keyOf({ level, arg })),
  );
}

/** The error for a key that names no setting. */
export async function unknownSetting(root: Level, typed: string): Promise<UsageError> {
  const shown = withoutValue(typed);
  const keys = await visibleKeys(root);
  const near = suggest(typed, keys) ?? keys.find((each) => each.endsWith(`.${typed}`));
  const suggestion = near && messagesOf(currentRunInfo()).didYouMean(near);
  const hint = typed.includes("=") || shown !== typed ? text().settingsEqualsHint : suggestion;
  // In `config set <token>`, the key has been left out.
  const isSuspect = !hint && looksLikeToken(typed) && hasSecret(root.command);
  const error = new UsageError(text().settingsUnknown(isSuspect ? MASK : echo(shown)), { hint });
  return Object.assign(error, { code: "UNKNOWN_SETTING" });
}

/** The setting that a key names. It throws if there is none. */
export async function settingFor(root: Level, key: string): Promise<Setting> {
  const setting = await findSetting(root, key);
  if (!setting) throw await unknownSetting(root, key);
  return setting;
}

import type { Arg } from "../../command/arg.js";
import type { Level } from "../../command/level.js";
import { loadChild } from "../../command/load.js";
import { listingOf } from "../../command/ref.js";
import { UsageError } from "../../errors.js";
import { currentSettings } from "../../lifecycle/current.js";
import { messagesOf } from "../../messages/core.js";
import { suggest } from "../../output/suggest.js";
import { echo } from "../../output/text.js";
import { argFinder, commandFinder } from "../sections.js";
import { text } from "./program.js";

/** An argument, in the section of one command. */
export interface Setting {
  readonly level: Level;
  readonly arg: Arg;
}

/** A setting's name: `apiUrl`, or `deploy.maxTries` in a subcommand's section. */
export function keyOf({ level, arg }: Setting): string {
  return [...level.path.slice(1), arg.key].join(".");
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
    const section = await sectionOf(level, key.slice(0, dot));
    if (section) return findSetting(section, key.slice(dot + 1));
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
  // What follows `=` in `token=…` could be a secret.
  const [key = "", value] = typed.split("=", 2);
  const keys = await visibleKeys(root);
  const near = suggest(key, keys) ?? keys.find((each) => each.endsWith(`.${key}`));
  const suggestion = near && messagesOf(currentSettings()).didYouMean(near);
  const hint = value === undefined ? suggestion : text().settingsEqualsHint;
  const shown = echo(key) + (value === undefined ? "" : "=…");
  const error = new UsageError(text().settingsUnknown(shown), { hint });
  return Object.assign(error, { code: "UNKNOWN_SETTING" });
}

/** The setting that a key names. It throws if there is none. */
export async function settingFor(root: Level, key: string): Promise<Setting> {
  const setting = await findSetting(root, key);
  if (!setting) throw await unknownSetting(root, key);
  return setting;
}

import { isDash } from "../../core/resolve/dash.js";
import { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { argOf, keyOf, type Setting } from "./keys.js";
import { openLookup, textsOfSetting } from "./lookup.js";
import { type Program, savedFile, text } from "./program.js";
import type { Stored } from "./table.js";

/** The saved value, or else the default. A value from a project's file or a variable is never offered. */
async function textsToOffer(program: Program, setting: Setting): Promise<string[]> {
  if (setting.arg.spec.secret) return [];
  const raw = (await openLookup(program, { isSilent: true })).find(setting);
  const isSaved = raw?.origin === savedFile(program);
  return [textsOfSetting(setting, isSaved ? raw : undefined) ?? []].flat();
}

/** A secret from a pipe or a question. Blank lines after a piped secret are not part of it. */
async function readSecret({ info }: Program, setting: Setting): Promise<string[]> {
  const words = await lazy.validation().readSecret(info, argOf(setting), keyOf(setting));
  return words.map((word) => word.replace(/(\r?\n)+$/, ""));
}

/** The words for a setting whose value is not on the command line. */
async function askForWords(program: Program, setting: Setting): Promise<readonly string[]> {
  const { info } = program;
  const arg = argOf(setting);
  const key = keyOf(setting);
  if (lazy.validation().canAsk(info)) {
    const spec = { ...arg.spec, fallback: undefined };
    const message = spec.prompt ?? lazy.render().messagesOf(info).settingsQuestion(key);
    const inquiry = await lazy.validation().inquiryOf({ ...arg, spec }, { message });
    const offered = await textsToOffer(program, setting);
    return (await lazy.questions().askAside(info, inquiry, offered)).tokens as readonly string[];
  }
  if (arg.spec.secret && !info.host.isTerminal(0)) return readSecret(program, setting);
  const hint = arg.spec.secret ? text().settingsPipeHint : undefined;
  throw new UsageError(text().settingsNoValue(key), { hint });
}

/** The typed words, with each `-` of a secret replaced by what stdin holds. */
async function withSecrets(
  program: Program,
  setting: Setting,
  typed: readonly string[],
): Promise<string[]> {
  const { spec } = argOf(setting);
  const dashes = spec.secret ? typed.filter((word) => isDash(spec, word)) : [];
  if (dashes.length > 1 && !program.info.host.isTerminal(0))
    throw new UsageError(text().settingsOneDash);
  const words: string[] = [];
  for (const word of typed) {
    const entry = word.slice(0, -"=-".length);
    if (!dashes.includes(word)) words.push(word);
    else if (word === "-") words.push(...(await readSecret(program, setting)));
    else words.push(`${entry}=${(await readSecret(program, { ...setting, entry })).join("\n")}`);
  }
  return words;
}

/** The value that `set` is to store: from its words, or else from a question or stdin. */
export async function valueFor(
  program: Program,
  setting: Setting,
  typed: readonly string[],
): Promise<Stored> {
  const { variadic, kind } = argOf(setting).spec;
  const key = keyOf(setting);
  const words = await (typed.length > 0
    ? withSecrets(program, setting, typed)
    : askForWords(program, setting));
  const separator = variadic?.separator;
  // The items of a stored list are never split, so that is done here.
  if (separator)
    return words.flatMap((word) => (word ? lazy.formats().split(word, separator) : []));
  if (variadic || (kind === "record" && setting.entry === undefined)) return [...words];
  if (words.length > 1) throw new UsageError(text().settingsOneValue(key, words.length));
  return words[0] as string;
}

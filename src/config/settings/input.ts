import { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { keyOf, type Setting } from "./keys.js";
import { type Program, savedFile, text } from "./program.js";
import { openLookup, rowOf } from "./rows.js";
import type { Stored } from "./save.js";

/** A secret from a pipe or a file, without the line end that `echo` or an editor adds. */
async function readSecret({ settings }: Program, key: string): Promise<string> {
  const secret = (await settings.host.stdin().text()).replace(/^\ufeff|(\r?\n)+$/g, "");
  if (secret === "") throw new UsageError(text().settingsEmptyStdin(key));
  return secret;
}

/** The saved value, or else the default. A value from a project's file or a variable is never offered. */
async function textsToOffer(program: Program, setting: Setting): Promise<string[]> {
  if (setting.arg.spec.secret) return [];
  const raw = (await openLookup(program))(setting);
  const isSaved = raw?.origin === savedFile(program);
  return [rowOf(setting, isSaved ? raw : undefined)?.value ?? []].flat();
}

/** The words for a setting whose value is not on the command line. */
async function askForWords(program: Program, setting: Setting): Promise<readonly string[]> {
  const { settings } = program;
  const { arg } = setting;
  const key = keyOf(setting);
  if (lazy.validation().canAsk(settings)) {
    const spec = { ...arg.spec, fallback: undefined };
    const message = spec.prompt ?? text().settingsQuestion(key);
    const inquiry = await lazy.validation().inquiryOf({ ...arg, spec }, { message });
    const offered = await textsToOffer(program, setting);
    return (await lazy.questions().askAside(settings, inquiry, offered))
      .tokens as readonly string[];
  }
  if (arg.spec.secret && !settings.host.isTerminal(0)) return [await readSecret(program, key)];
  const hint = arg.spec.secret ? text().settingsPipeHint : undefined;
  throw new UsageError(text().settingsNoValue(key), { hint });
}

/** The value that `set` is to store: from its words, or else from a question or stdin. */
export async function valueFor(
  program: Program,
  setting: Setting,
  typed: readonly string[],
): Promise<Stored> {
  const { variadic, kind, secret } = setting.arg.spec;
  const key = keyOf(setting);
  const isStdin = secret && typed.length === 1 && typed[0] === "-";
  // A secret that is typed at a terminal must be masked, so it is asked for.
  const isAsked =
    isStdin && program.settings.host.isTerminal(0) && lazy.validation().canAsk(program.settings);
  const given = isAsked ? [] : isStdin ? [await readSecret(program, key)] : typed;
  const words = given.length > 0 ? given : await askForWords(program, setting);
  const separator = variadic?.separator;
  // The items of a stored list are never split, so that is done here.
  if (separator)
    return words.flatMap((word) => (word ? lazy.formats().split(word, separator) : []));
  if (variadic || kind === "record") return [...words];
  if (words.length > 1) throw new UsageError(text().settingsOneValue(key, words.length));
  return words[0] as string;
}

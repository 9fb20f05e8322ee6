import type { Host } from "../../system/host/host.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { shared } from "../../system/host/shared.js";
import { inheritedSecrets } from "./secret-digests.js";
import { SHORTEST_SECRET, writtenForms } from "./secret-forms.js";
import { isSecretName, withoutLogins } from "./secret-places.js";

/** What stands in for a secret. */
export const MASK = "***";

/**
 * A text is hidden wherever it occurs. A `word` is only guessed to be secret, and could be part of
 * any name, path or sentence. Hiding it there would give it away, so it is hidden only as a whole value.
 */
export type Secret = string | { readonly word: string };

/** The fields that say whose login an object is. Hiding them would hide those words in every message. */
const LOGIN_FIELD = /^(user_?(name)?|login|email|name|host(name)?|scopes?|(token_?)?type)$/i;

/** The values of an object. In a login, such as `{ user, token }`, the fields that describe it are left out. */
function secretPartsOf(object: object): unknown[] {
  const fields = Object.entries(object);
  const isLogin = !Array.isArray(object) && fields.some(([name]) => isSecretName(name));
  return fields.filter(([name]) => !(isLogin && LOGIN_FIELD.test(name))).map(([, part]) => part);
}

/** The texts of the `.secret()` arguments: as they were given, and every string in what they parsed to. */
export function declaredSecretsOf({ secrets }: RunInfo): string[] {
  const found = new Set<unknown>(secrets.map((get) => get()));
  for (const each of found) {
    if (each instanceof URL) found.add(each.href).add(each.password);
    else if (typeof each === "object" && each)
      for (const part of secretPartsOf(each)) found.add(part);
  }
  return [...found].filter((each): each is string => typeof each === "string" && each !== "");
}

/** The values of `addMask`. */
const masked = shared("secrets", new WeakMap<Host, Set<string>>());
/** The values that a command or step had in a place for a secret. */
const guessed = shared("guesses", new WeakMap<Host, Set<string>>());

/** A shorter guess is more likely a setting, such as `true`. */
export const SHORTEST_GUESS = 6;
/** One word as people write it, or a file's path. */
const PLAIN =
  /^([A-Z]?[a-z]{1,14}|[A-Z]{1,14}|[~.]*\/[a-z\d._/-]+|[\w./~-]+\/[\w.-]+\.[a-z]{2,4})$/;

function secretValuesIn(env: Host["env"]): string[] {
  return Object.keys(env)
    .filter(isSecretName)
    .map((name) => String(env[name] ?? ""));
}

/** Hides a value in all that the kit prints from now on. */
export function rememberSecret(host: Host, value: string): void {
  masked.set(host, (masked.get(host) ?? new Set<string>()).add(value));
}

/** Like `rememberSecret`, for a value that is only guessed to be secret. */
export function rememberGuess(host: Host, value: string): void {
  guessed.set(host, (guessed.get(host) ?? new Set<string>()).add(value));
}

/** Calls `rememberGuess` for each variable whose name marks it as secret. */
export function rememberSecretsIn(host: Host, env: Host["env"]): void {
  for (const value of secretValuesIn(env)) rememberGuess(host, value);
}

/** The secrets that were declared: as arguments, with `addMask`, or by the program that started this one. */
export function knownSecretsOf(info: RunInfo): string[] {
  const { host } = info;
  return [...declaredSecretsOf(info), ...(masked.get(host) ?? []), ...inheritedSecrets(host)];
}

/** All that the kit must not print: the declared secrets, and the guessed ones. */
export function secretsOf(info: RunInfo): Secret[] {
  const { host } = info;
  const guesses = [...secretValuesIn(host.env), ...(guessed.get(host) ?? [])]
    .filter((value) => value.length >= SHORTEST_GUESS)
    .map((value) => (PLAIN.test(value) ? { word: value } : value));
  return [...knownSecretsOf(info), ...guesses];
}

/** Every text that is hidden wherever it occurs, longest first. */
export function formsOf(secrets: readonly Secret[]): string[] {
  return writtenForms(secrets.filter((secret) => typeof secret === "string"));
}

/** The words that are hidden only as a whole value. */
export function wordsOf(secrets: readonly Secret[]): string[] {
  return secrets.flatMap((secret) => (typeof secret === "string" ? [] : secret.word));
}

/** Hides a word where it is a whole value: after `=` or a secret's name, in quotes, or alone on a line. */
function withoutWord(text: string, word: string): string {
  if (!text.includes(word)) return text;
  return text.replace(new RegExp(RegExp.escape(word), "g"), (_word, at: number) => {
    const before = text.slice(Math.max(at - 60, 0), at);
    const after = text.slice(at + word.length, at + word.length + 2);
    const [, name = ""] = /([\w-]+)["']?: *$/.exec(before) ?? [];
    const isAssigned =
      (before.endsWith("=") || isSecretName(name)) && /^($|[\s"',;&)}])/.test(after);
    const isQuoted = /["']$/.test(before) && after[0] === before.at(-1);
    const isLine = /(^|\n)$/.test(before) && /^($|\r?\n)/.test(after) && text !== word;
    return isAssigned || isQuoted || isLine ? MASK : word;
  });
}

/** Returns `redact` for these secrets, which saves time where there are many texts. */
export function redactor(secrets: readonly Secret[]): (text: string) => string {
  const [forms, words] = [formsOf(secrets), wordsOf(secrets)];
  return (text) => {
    const hidden = forms.reduce((result, form) => result.replaceAll(form, MASK), text);
    return withoutLogins(words.reduce(withoutWord, hidden), MASK);
  };
}

/** Hides the logins in URLs, and each secret, also where it is trimmed, quoted, encoded or split into lines. */
export function redact(text: string, secrets: readonly Secret[]): string {
  return redactor(secrets)(text);
}

/** Whether the text shows a recognisable piece of the secret, in any letter case. */
export function leaks(text: string, secret: Secret): boolean {
  const whole = typeof secret === "string" ? secret : secret.word;
  const [haystack, needle] = [text.toLowerCase(), whole.toLowerCase()];
  if (needle.length < SHORTEST_SECRET) return haystack.split(/[\s'"`:,]+/).includes(needle);
  for (let at = 0; at + SHORTEST_SECRET <= haystack.length; at++) {
    if (needle.includes(haystack.slice(at, at + SHORTEST_SECRET))) return true;
  }
  return false;
}

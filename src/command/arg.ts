import type { Spec } from "../parsers/spec.js";

/** One argument of one command. */
export interface Arg {
  readonly key: string;
  readonly spec: Spec;
  /** The flag or positional's name, without dashes: `dry-run`. */
  readonly name: string;
  /** The declared flags, the main one first: `--dry-run`, `-n`. Empty for a positional. */
  readonly flags: readonly string[];
  /** Set on the flags that the kit adds. */
  readonly builtin?: Builtin;
}

/** The flags that the kit adds wherever the author has not taken their names. */
export type Builtin = "help" | "version" | "no-color" | "no-input" | "config";

const isUpper = (char = "") => char >= "A" && char <= "Z";
const isLower = (char = "") => char >= "a" && char <= "z";
export const isDigit = (char = ""): boolean => char >= "0" && char <= "9";

/** `dryRun` is `dry-run`, `baseURL` is `base-url` and `HTTPProxy` is `http-proxy`. */
export function kebabCase(key: string): string {
  if (key.length === 1 || key === key.toLowerCase()) return key;
  let name = "";
  for (let at = 0; at < key.length; at++) {
    const before = key[at - 1];
    const startsWord =
      isLower(before) || isDigit(before) || (isUpper(before) && isLower(key[at + 1]));
    name += isUpper(key[at]) && startsWord ? `-${key[at]}` : key[at];
  }
  return name.toLowerCase();
}

/** The flag for a name: one letter is short, more is long. */
export function flagFor(name: string): string {
  return name.length < 3 && [...name].length === 1 ? `-${name}` : `--${name}`;
}

/** Derives an argument's names from its key and its parser. */
export function toArg(key: string, spec: Spec): Arg {
  const name = spec.name ?? kebabCase(key);
  if (spec.positional) return { key, spec, name, flags: [] };
  const flags = [spec.name === undefined ? `--${name}` : flagFor(name)];
  for (const alias of spec.aliases ?? []) flags.push(flagFor(alias));
  return { key, spec, name, flags };
}

/** The argument as messages name it: `--port` or `<file>`. */
export function labelOf(arg: Arg): string {
  return arg.flags[0] ?? `<${arg.spec.placeholder ?? arg.name}>`;
}

/** The variables that an argument is read from, in order. */
export function envNamesOf(arg: Arg, prefix: string | undefined): readonly string[] {
  const declared = arg.spec.env ?? [];
  if (!prefix || arg.spec.positional || arg.builtin) return declared;
  const name = arg.name.replaceAll("-", "_").replaceAll(".", "_").toUpperCase();
  const derived = prefix.endsWith("_") ? prefix + name : `${prefix}_${name}`;
  return declared.includes(derived) ? declared : [...declared, derived];
}

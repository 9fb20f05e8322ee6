import type { Builtin } from "../../system/host/run-info.js";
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

/** `dryRun` is `dry-run`, `baseURL` is `base-url` and `HTTPProxy` is `http-proxy`. */
function kebabCase(key: string): string {
  let name = "";
  for (let at = 0; at < key.length; at++) {
    const char = key.charAt(at);
    const before = key.charAt(at - 1);
    const after = key.charAt(at + 1);
    const endsWord = (before >= "a" && before <= "z") || (before >= "0" && before <= "9");
    const endsAcronym = before >= "A" && before <= "Z" && after >= "a" && after <= "z";
    name += char >= "A" && char <= "Z" && (endsWord || endsAcronym) ? `-${char}` : char;
  }
  return key.length === 1 ? key : name.toLowerCase();
}

/** One letter makes a short flag, and more make a long one. */
function flagFor(name: string): string {
  return (name.length > ((name.codePointAt(0) as number) > 0xffff ? 2 : 1) ? "--" : "-") + name;
}

/** Derives an argument's names from its key and its parser. */
export function toArg(key: string, spec: Spec): Arg {
  const name = spec.name ?? (key === key.toLowerCase() ? key : kebabCase(key));
  if (spec.positional) return { key, spec, name, flags: [] };
  const flags = [spec.name ? flagFor(name) : `--${name}`];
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
  const name = prefix.endsWith("_") ? prefix + arg.name : `${prefix}_${arg.name}`;
  const derived = name.replaceAll("-", "_").replaceAll(".", "_").toUpperCase();
  return declared.includes(derived) ? declared : [...declared, derived];
}

/** What a spelling on the command line means. */
export interface Flag {
  readonly arg: Arg;
  readonly negated?: boolean;
}

/** All that a command accepts, beyond the flags that were declared. */
export interface Spellings {
  /** `--dry-run`, `-n`, and also `--dryRun`, `--no-dry-run` and `--help`. */
  readonly flags: ReadonlyMap<string, Flag>;
  readonly builtins: readonly Arg[];
}

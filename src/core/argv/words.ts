import type { Flag } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { spellingsOf } from "../command/spellings.js";
import { isDecimal } from "../parsers/decimal.js";
import { type Spec, takesValue } from "../parsers/spec.js";

// What one word is, whatever came before it. `unnamed` is the group whose `defaultCommand` is being
// read although nobody named it: its flags still count.

/** A flag found in a word, with the value attached to it. */
export interface Hit {
  readonly name: string;
  readonly flag: Flag | undefined;
  readonly value: string | undefined;
}

function findFlag(name: string, level: Level, unnamed: Level | undefined): Flag | undefined {
  const arg = level.flags.get(name);
  const own = arg ? { arg } : spellingsOf(level).flags.get(name);
  const outer = unnamed && spellingsOf(unnamed).flags.get(name);
  return own && !(own.arg.builtin && outer) ? own : outer;
}

function startsWithLetter(text: string): boolean {
  const first = text.charAt(0);
  return first > "~" ? /^\p{L}/u.test(text) : first.toLowerCase() !== first.toUpperCase();
}

/** Whether a word is `--`, has one or two dashes and a letter, or starts with a declared flag. */
export function isFlagWord(word: string, level: Level, unnamed?: Level): boolean {
  if (word[0] !== "-") return false;
  if (word === "--" || startsWithLetter(word.slice(word[1] === "-" ? 2 : 1))) return true;
  const own = [...spellingsOf(level).flags.keys()];
  // A number stays one, whatever `-.` or a group's `-5` means, unless this command has such flags.
  if (isDecimal(word) && !own.some(isDecimal)) return false;
  const flags = unnamed ? own.concat(...spellingsOf(unnamed).flags.keys()) : own;
  return flags.some((flag) => word.startsWith(flag));
}

/** Splits a word into its flags. A cluster ends at a letter that takes a value or is unknown. */
export function splitWord(word: string, level: Level, unnamed: Level | undefined): Hit[] {
  const hits: Hit[] = [];
  const isLong = word[1] === "-";
  for (let end = 1, isLast = false; !isLast && end < word.length; ) {
    const start = end;
    if (isLong) end = `${word}=`.indexOf("=");
    else end += (word.codePointAt(end) as number) > 0xffff ? 2 : 1;
    const name = `-${word.slice(start, end)}`;
    const flag = findFlag(name, level, unnamed);
    isLast = isLong || !flag || word[end] === "=" || endsCluster(flag.arg.spec);
    const value =
      isLast && end < word.length ? word.slice(word[end] === "=" ? end + 1 : end) : undefined;
    hits.push({ name, flag, value });
  }
  return hits;
}

function endsCluster(spec: Spec): boolean {
  return spec.takesNext ? spec.kind !== "boolean" : takesValue(spec);
}

/** Whether an option whose value may be left out takes only the words that are its choices. */
export function takesOnlyChoices({ takesNext, choices, kind }: Spec): boolean {
  return takesNext === true && (choices !== undefined || kind === "boolean");
}

/** Whether an option would take a word that follows it and is no flag. */
export function wantsWord(spec: Spec, word: string): boolean {
  if (!takesOnlyChoices(spec)) return true;
  const separator = spec.variadic?.separator;
  try {
    spec.read(separator ? (word.split(separator, 1)[0] as string) : word);
    return true;
  } catch {
    return false;
  }
}

import { type Arg, type Builtin, isDigit } from "../command/arg.js";
import type { Flag, Level } from "../command/level.js";
import { isDecimal } from "../parsers/numbers.js";
import { takesValue } from "../parsers/spec.js";
import type { Problem } from "./problem.js";

/** A piece of text for an argument, or `null` for a bare flag. */
export type Token = string | null;

/** What the words said so far. */
export interface Scan {
  readonly words: readonly string[];
  /** The next word to read. */
  at: number;
  readonly given: Map<Arg, Token[]>;
  readonly builtins: { [Name in Builtin]?: string | true };
  readonly problems: Problem[];
  /** Words that follow an unknown flag. One could be the value of a mistyped secret option. */
  readonly strays: string[];
  /** How many positional words the last command took. */
  taken: number;
  /** After `--` or a passthrough's first word, nothing is a flag. */
  literal: boolean;
  /** After an unknown command, the other words cannot be judged. */
  lost: boolean;
  /** Set by the word `help`; then holds the words that filter the options. */
  topic: string[] | null;
  /** The group whose `defaultCommand` is being read, although nobody named it. */
  unnamed: Level | null;
}

/** A subcommand to go on with. */
export interface Descent {
  readonly key: string;
}

/** A flag found in a word, with the value attached to it. */
interface Hit {
  readonly name: string;
  readonly flag: Flag | undefined;
  readonly value: string | undefined;
}

/** A scan of these words that has read none yet. */
export function startScan(words: readonly string[]): Scan {
  const state = { at: 0, taken: 0, literal: false, lost: false, topic: null, unnamed: null };
  return { ...state, words, given: new Map(), builtins: {}, problems: [], strays: [] };
}

function findFlag(scan: Scan, level: Level, name: string): Flag | undefined {
  const own = level.flags.get(name);
  const outer = scan.unnamed?.flags.get(name);
  return own && !(own.arg.builtin && outer) ? own : outer;
}

/** Whether a word is a flag, as opposed to a value. */
export function isFlagWord(word: string, level: Level): boolean {
  if (word[0] !== "-" || word.length === 1) return false;
  if (!(isDigit(word[1]) || word[1] === ".") || !isDecimal(word)) return true;
  return [..."0123456789"].some((digit) => level.flags.has(`-${digit}`));
}

/** Splits a word into its flags. A cluster ends at a letter that takes a value or is unknown. */
function splitWord(scan: Scan, level: Level, word: string): Hit[] {
  if (word[1] === "-") {
    const equals = word.indexOf("=");
    const name = equals < 0 ? word : word.slice(0, equals);
    const value = equals < 0 ? undefined : word.slice(equals + 1);
    return [{ name, flag: findFlag(scan, level, name), value }];
  }
  const hits: Hit[] = [];
  let end = 1;
  for (const letter of word.slice(1)) {
    end += letter.length;
    const name = `-${letter}`;
    const flag = findFlag(scan, level, name);
    const isLast = !flag || word[end] === "=" || takesValue(flag.arg.spec);
    const attached = isLast && end < word.length;
    const value = attached ? word.slice(word[end] === "=" ? end + 1 : end) : undefined;
    hits.push({ name, flag, value });
    if (isLast) break;
  }
  return hits;
}

function report(scan: Scan, problem: Problem): void {
  if (!scan.lost) scan.problems.push(problem);
}

function give(scan: Scan, arg: Arg, token: Token): void {
  if (arg.builtin) scan.builtins[arg.builtin] = token ?? true;
  const tokens = scan.given.get(arg);
  if (tokens) tokens.push(token);
  else scan.given.set(arg, [token]);
}

function readFlag(scan: Scan, level: Level, { name, value }: Hit, { arg, negated }: Flag): void {
  const needsValue = takesValue(arg.spec);
  if (value !== undefined && (negated || (arg.builtin && !needsValue))) {
    report(scan, { kind: "unwantedValue", arg, flag: name });
  } else if (value !== undefined || !needsValue) {
    if (name === "--no-color" && negated) scan.builtins["no-color"] = true;
    give(scan, arg, negated ? "false" : (value ?? null));
  } else {
    const next = scan.words[scan.at];
    if (next !== undefined && !isFlagWord(next, level)) {
      scan.at++;
      give(scan, arg, next);
      return;
    }
    report(scan, { kind: "noValue", arg, flag: name, next });
    // A word that is no flag either was meant as the value: one error covers it.
    if (next && next !== "--" && !splitWord(scan, level, next).at(-1)?.flag) scan.at++;
  }
}

function readUnknown(scan: Scan, level: Level, { name, value }: Hit, word: string): void {
  report(scan, { kind: "unknownOption", level, option: name, word });
  const next = scan.words[scan.at];
  if (value !== undefined || next === undefined || isFlagWord(next, level)) return;
  if (level.routes.has(next)) return;
  scan.strays.push(next);
  // In `app --port 80 serve`, 80 is the misplaced flag's value and not a mistyped command.
  if (level.routes.has(scan.words[scan.at + 1] ?? "")) scan.at++;
}

/** The positional that the next bare word would go to. */
export function nextPositional(scan: Scan, { positionals }: Level): Arg | undefined {
  const last = positionals.at(-1);
  return positionals[scan.taken] ?? (last?.spec.variadic ? last : undefined);
}

function readBareWord(scan: Scan, level: Level, word: string): Descent | undefined {
  const { routes, offers } = level;
  const arg = nextPositional(scan, level);
  const mayRoute = !scan.literal && !scan.lost && scan.taken === 0 && !scan.topic?.length;
  const key = mayRoute ? routes.get(word) : undefined;
  if (key !== undefined) return { key };
  if (scan.topic) {
    scan.topic.push(word);
  } else if (mayRoute && word === "help" && offers.help && (routes.size > 0 || !arg)) {
    scan.topic = [];
  } else if (mayRoute && (scan.unnamed || (routes.size > 0 && !arg))) {
    const group = scan.unnamed ?? level;
    const isMisplaced = group.routes.has(word);
    report(scan, { kind: isMisplaced ? "unexpected" : "unknownCommand", level: group, word });
    scan.lost = true;
  } else if (arg && !scan.lost) {
    give(scan, arg, word);
    scan.taken++;
    if (arg.spec.passthrough) scan.literal = true;
  } else {
    report(scan, { kind: "unexpected", word });
  }
  return undefined;
}

/** The descent to the `defaultCommand`, unless the words have already said what they want. */
export function takeDefault(scan: Scan, level: Level): Descent | undefined {
  const key = level.routes.get(level.command.defaultCommand ?? "");
  const { help, version } = scan.builtins;
  if (key === undefined || scan.taken || scan.lost || scan.topic || help || version) return;
  scan.unnamed = level;
  return { key };
}

/**
 * Reads words for one command, until they end or lead to a subcommand. It reads nothing but its
 * arguments, changes nothing but `scan`, and takes time in proportion to the words' length.
 */
export function scanLevel(scan: Scan, level: Level): Descent | undefined {
  while (scan.at < scan.words.length) {
    const word = scan.words[scan.at] as string;
    const isFlag = !scan.literal && isFlagWord(word, level);
    const hits = isFlag && word !== "--" ? splitWord(scan, level, word) : [];
    const isForeign = isFlag
      ? word !== "--" && !hits.at(-1)?.flag
      : scan.literal && level.positionals.length === 0;
    const fallback = isForeign && takeDefault(scan, level);
    if (fallback) return fallback;

    scan.at++;
    if (!isFlag) {
      const descent = readBareWord(scan, level, word);
      if (!descent) continue;
      scan.unnamed = null;
      return descent;
    }
    if (word === "--") scan.literal = true;
    for (const hit of hits) {
      if (hit.flag) readFlag(scan, level, hit, hit.flag);
      else readUnknown(scan, level, hit, word);
    }
  }
  return undefined;
}

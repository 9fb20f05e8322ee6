import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { defaultKeyOf } from "../command/level.js";
import { type Flag, spellingsOf } from "../command/spellings.js";
import type { Builtin, BuiltinFlags } from "../host/settings.js";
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
  readonly builtins: BuiltinFlags;
  readonly problems: Problem[];
  /** Words that follow an unknown flag. One could be the value of a mistyped secret option. */
  readonly strays: string[];
  /** How many positional words the last command took. */
  taken: number;
  /** After `--` or a passthrough's first word, nothing is a flag. */
  literal?: boolean;
  /** After an unknown command, the other words cannot be judged. */
  hasUnknownCommand?: boolean;
  /** Set by the word `help`; then holds the words that filter the options. */
  topic?: string[];
  /** The group whose `defaultCommand` is being read, although nobody named it. */
  unnamed?: Level | undefined;
}

/** A flag found in a word, with the value attached to it. */
interface Hit {
  readonly name: string;
  readonly flag: Flag | undefined;
  readonly value: string | undefined;
}

/** A scan of these words that has read none yet. It notes the built-in flags in `builtins`. */
export function startScan(words: readonly string[], builtins: BuiltinFlags = {}): Scan {
  return { words, at: 0, given: new Map(), builtins, problems: [], strays: [], taken: 0 };
}

function findFlag({ unnamed }: Scan, level: Level, name: string): Flag | undefined {
  const arg = level.flags.get(name);
  const own = arg ? { arg } : spellingsOf(level).flags.get(name);
  const outer = unnamed && spellingsOf(unnamed).flags.get(name);
  return own && !(own.arg.builtin && outer) ? own : outer;
}

function isNegativeNumber(word: string, level: Level): boolean {
  const hasDigitFlag = () => [..."0123456789"].some((n) => spellingsOf(level).flags.has(`-${n}`));
  return isDecimal(word) && !hasDigitFlag();
}

function isFlagWord(word: string, level: Level): boolean {
  const second = word[1] as string;
  const mayBeNumber = second >= "." && second <= "9";
  return word[0] === "-" && word !== "-" && !(mayBeNumber && isNegativeNumber(word, level));
}

/** Splits a word into its flags. A cluster ends at a letter that takes a value or is unknown. */
function splitWord(scan: Scan, level: Level, word: string): Hit[] {
  const hits: Hit[] = [];
  const isLong = word[1] === "-";
  for (let end = 1, isLast = false; !isLast && end < word.length; ) {
    const start = end;
    if (isLong) end = `${word}=`.indexOf("=");
    else end += (word.codePointAt(end) as number) > 0xffff ? 2 : 1;
    const name = `-${word.slice(start, end)}`;
    const flag = findFlag(scan, level, name);
    isLast = isLong || !flag || word[end] === "=" || takesValue(flag.arg.spec);
    const value =
      isLast && end < word.length ? word.slice(word[end] === "=" ? end + 1 : end) : undefined;
    hits.push({ name, flag, value });
  }
  return hits;
}

function report(scan: Scan, problem: Problem): void {
  if (!scan.hasUnknownCommand) scan.problems.push(problem);
}

function give(scan: Scan, arg: Arg, token: Token): void {
  if (arg.builtin) scan.builtins[arg.builtin] = token ?? true;
  const tokens = scan.given.get(arg);
  if (tokens) tokens.push(token);
  else scan.given.set(arg, [token]);
}

function reportNoValue(scan: Scan, level: Level, arg: Arg, flag: string): void {
  const next = scan.words[scan.at];
  report(scan, { kind: "noValue", arg, flag, next });
  // A word that is no flag either was meant as the value: one error covers it.
  if (next && next !== "--" && !splitWord(scan, level, next).at(-1)?.flag) scan.at++;
}

/** Reads a flag that has no value attached. */
function readFlag(scan: Scan, level: Level, arg: Arg, flag: string): void {
  const next = scan.words[scan.at];
  if (!takesValue(arg.spec)) give(scan, arg, null);
  else if (next === undefined || isFlagWord(next, level)) reportNoValue(scan, level, arg, flag);
  else give(scan, arg, scan.words[scan.at++] as string);
}

function readUnknown(scan: Scan, level: Level, { name, value }: Hit, word: string): void {
  report(scan, { kind: "unknownOption", level, option: name, word });
  const next = scan.words[scan.at];
  if (value !== undefined || next === undefined || isFlagWord(next, level)) return;
  if (scan.hasUnknownCommand || level.routes.has(next)) return;
  scan.strays.push(next);
  // In `app --port 80 serve`, 80 is the misplaced flag's value and not a mistyped command.
  if (level.routes.has(scan.words[scan.at + 1] ?? "")) scan.at++;
}

function readHit(scan: Scan, level: Level, { name, flag, value }: Hit): void {
  const { arg, negated } = flag as Flag;
  if (value !== undefined && (negated || (arg.builtin && !takesValue(arg.spec)))) {
    report(scan, { kind: "unwantedValue", arg, flag: name });
  } else if (negated || value !== undefined) {
    // An author's own `color` or `input` switch must not take away the way to turn these off.
    if (negated && (name === "--no-color" || name === "--no-input")) {
      scan.builtins[name.slice(2) as Builtin] = true;
    }
    give(scan, arg, value ?? "false");
  } else {
    readFlag(scan, level, arg, name);
  }
}

/** Reads any word with a dash: a cluster, a flag with its value, a negation, a mistake. */
function readFlagWord(scan: Scan, level: Level, word: string): string | undefined {
  if (word === "--") {
    scan.literal = true;
    return undefined;
  }
  const hits = splitWord(scan, level, word);
  const key = hits.at(-1)?.flag ? undefined : takeDefault(scan, level);
  if (key !== undefined) scan.at--;
  else hits.forEach((hit) => void (hit.flag ? readHit : readUnknown)(scan, level, hit, word));
  return key;
}

/** The positional that the next bare word would go to. */
export function nextPositional(scan: Scan, { positionals }: Level): Arg | undefined {
  const last = positionals[positionals.length - 1];
  return positionals[scan.taken] ?? (last?.spec.variadic && last);
}

function readPositional(scan: Scan, arg: Arg, word: string): undefined {
  give(scan, arg, word);
  scan.taken++;
  if (arg.spec.passthrough) scan.literal = true;
}

/** Reads any word without a dash: a subcommand, `help`, a positional, a mistake. */
function readBareWord(scan: Scan, level: Level, word: string): string | undefined {
  const { routes, tree, command } = level;
  const arg = routes.size === 0 || command.run ? nextPositional(scan, level) : undefined;
  const mayRoute =
    !scan.literal && !scan.hasUnknownCommand && scan.taken === 0 && !scan.topic?.length;
  if (mayRoute && routes.has(word)) {
    scan.unnamed = undefined;
    return routes.get(word);
  }
  const key = scan.literal && !arg ? takeDefault(scan, level) : undefined;
  if (key !== undefined) {
    scan.at--;
  } else if (scan.topic) {
    scan.topic.push(word);
  } else if (mayRoute && word === "help" && tree.help && (routes.size > 0 || !arg)) {
    scan.topic = [];
  } else if (mayRoute && (scan.unnamed || (routes.size > 0 && !arg))) {
    const group = scan.unnamed ?? level;
    report(scan, {
      kind: group.routes.has(word) ? "unexpected" : "unknownCommand",
      level: group,
      word,
    });
    scan.hasUnknownCommand = true;
  } else if (arg && !scan.hasUnknownCommand) {
    readPositional(scan, arg, word);
  } else {
    report(scan, { kind: "unexpected", word });
  }
  return key;
}

/** The key of the `defaultCommand`, unless the words have already said what they want. */
export function takeDefault(scan: Scan, level: Level): string | undefined {
  const key = defaultKeyOf(level);
  const { help, version } = scan.builtins;
  if (key === undefined || scan.taken || scan.hasUnknownCommand || scan.topic || help || version)
    return;
  scan.unnamed = level;
  return key;
}

/**
 * Reads words for one command, until they end or lead to a subcommand, whose key it returns. It
 * reads nothing but its arguments, changes nothing but `scan`, and takes linear time.
 */
export function scanLevel(scan: Scan, level: Level): string | undefined {
  let key: string | undefined;
  while (key === undefined && scan.at < scan.words.length) {
    const word = scan.words[scan.at++] as string;
    if (!scan.literal && isFlagWord(word, level)) {
      const arg = level.flags.get(word);
      if (arg) readFlag(scan, level, arg, word);
      else key = readFlagWord(scan, level, word);
    } else {
      const arg = nextPositional(scan, level);
      const isPlain = arg && level.routes.size === 0 && !scan.topic && !scan.unnamed;
      key = isPlain ? readPositional(scan, arg, word) : readBareWord(scan, level, word);
    }
  }
  return key;
}

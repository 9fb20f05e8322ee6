import { lazy } from "../../lazy.js";
import type { BuiltinFlags } from "../../system/host/run-info.js";
import type { Arg, Flag } from "../command/arg.js";
import { BUILTINS } from "../command/builtins.js";
import type { Level } from "../command/level.js";
import { defaultKeyOf } from "../command/level.js";
import { spellingsOf } from "../command/spellings.js";
import { isDecimal } from "../parsers/decimal.js";
import { isRequired, takesValue } from "../parsers/spec.js";
import type { Problem } from "./problem.js";
import { type Hit, isFlagWord, splitWord, wantsWord } from "./words.js";

/** A piece of text for an argument, or `null` for a bare flag. */
export type Token = string | null;

/** What the words said so far. */
export interface Scan {
  readonly words: readonly string[];
  /** The next word to read. */
  at: number;
  readonly given: Map<Arg, Token[]>;
  /** Those of the `given` that an MCP call gave, and not the person who runs the program. */
  untrusted?: ReadonlySet<Arg>;
  readonly builtins: BuiltinFlags;
  readonly problems: Problem[];
  /** Words that follow an unknown flag. One could be the value of a mistyped secret option. */
  readonly strays: string[];
  /** How many positional words the last command took. */
  taken: number;
  /** After `--` or a passthrough's first word, nothing is a flag. */
  literal?: boolean;
  /** The index of the first word after `--`. Such words go to the command's `rest`, if it has one. */
  dashesEnd?: number;
  /** The option that would have taken one more word, had there been one. */
  open?: Arg;
  /** After an unknown command, the other words cannot be judged. */
  hasUnknownCommand?: boolean;
  /** Set by the word `help`; then holds the words that filter the options. */
  topic?: string[];
  /** The group whose `defaultCommand` is being read, although nobody named it. */
  unnamed?: Level | undefined;
}

/** A scan of these words that has read none yet. It notes the built-in flags in `builtins`. */
export function startScan(words: readonly string[], builtins: BuiltinFlags = {}): Scan {
  return { words, at: 0, given: new Map(), builtins, problems: [], strays: [], taken: 0 };
}

function report(scan: Scan, problem: Problem): void {
  if (!scan.hasUnknownCommand) scan.problems.push(problem);
}

function give(scan: Scan, arg: Arg, token: Token): void {
  const { builtin } = arg;
  if (builtin === "quiet" || builtin === "verbose")
    delete scan.builtins[builtin === "quiet" ? "verbose" : "quiet"];
  if (builtin) scan.builtins[builtin] = token ?? true;
  const tokens = scan.given.get(arg);
  if (tokens) tokens.push(token);
  else scan.given.set(arg, [token]);
}

function reportNoValue(scan: Scan, level: Level, arg: Arg, flag: string): void {
  const next = scan.words[scan.at];
  report(scan, { kind: "noValue", arg, flag, next });
  // A word that is no flag either was meant as the value: one error covers it.
  if (next && next !== "--" && !splitWord(next, level, scan.unnamed).at(-1)?.flag) scan.at++;
}

/** Gives an option the next word, if that can be its value. */
function takeNext(scan: Scan, level: Level, arg: Arg, allowDash?: boolean): boolean {
  const next = scan.words[scan.at];
  if (next === undefined) scan.open = arg;
  if (next === undefined || (!allowDash && isFlagWord(next, level, scan.unnamed))) return false;
  if (!wantsWord(arg.spec, next)) return false;
  give(scan, arg, next);
  scan.at++;
  return true;
}

/** Reads a flag that has no value attached. */
function readFlag(scan: Scan, level: Level, arg: Arg, flag: string): void {
  const { spec } = arg;
  const needsValue = takesValue(spec);
  if ((needsValue || spec.takesNext) && takeNext(scan, level, arg, spec.allowDash)) {
    while (spec.variadic?.greedy && takeNext(scan, level, arg));
  } else if (needsValue) {
    reportNoValue(scan, level, arg, flag);
  } else {
    give(scan, arg, null);
  }
}

/** Reads `--define.KEY value` as `--define KEY=value`, if `--define` is a record. */
function readDottedFlag(scan: Scan, level: Level, { name, value }: Hit): boolean {
  const dot = name.indexOf(".");
  const arg = dot > 0 ? spellingsOf(level).flags.get(name.slice(0, dot))?.arg : undefined;
  const key = name.slice(dot + 1);
  if (arg?.spec.kind !== "record" || !key) return false;
  const next = scan.words[scan.at];
  const isValue =
    next !== undefined && (arg.spec.allowDash || !isFlagWord(next, level, scan.unnamed));
  if (value !== undefined || isValue) give(scan, arg, `${key}=${value ?? scan.words[scan.at++]}`);
  else reportNoValue(scan, level, arg, name);
  return true;
}

function readUnknown(scan: Scan, level: Level, hit: Hit, word: string): void {
  if (!readDottedFlag(scan, level, hit) && !scan.hasUnknownCommand)
    lazy.render().readUnknownFlag(scan, level, hit, word);
}

function readHit(scan: Scan, level: Level, { name, flag, value }: Hit): void {
  const { arg, negated } = flag as Flag;
  if (value !== undefined && (negated || (arg.builtin && !takesValue(arg.spec)))) {
    report(scan, { kind: "unwantedValue", arg, flag: name });
  } else if (negated || value !== undefined) {
    // An author's own `color` or `input` switch must not take away the way to turn these off.
    const builtin = negated && BUILTINS.find(({ flags }) => flags[0] === name);
    if (builtin && level.builtins?.[builtin.key] !== false) scan.builtins[builtin.name] = true;
    give(scan, arg, value ?? "false");
  } else {
    readFlag(scan, level, arg, name);
  }
}

/** Whether a command's positionals can be typed: those of a group with no `run` cannot. */
function takesWords({ routes, command }: Level): boolean {
  return routes.size === 0 || command.run !== undefined;
}

/** The positional that takes the flags which the command does not have. */
function collectorOf(level: Level): Arg | undefined {
  const last = level.positionals.at(-1);
  return last?.spec.passthrough === "unknown" && takesWords(level) ? last : undefined;
}

function readDashes(scan: Scan, level: Level): void {
  const collector = collectorOf(level);
  // As in any passthrough, a `--` after its first word means something to the other program too.
  if (collector && !level.rest && scan.given.has(collector)) give(scan, collector, "--");
  scan.literal = true;
  scan.dashesEnd = scan.at;
}

/** Reads any flag word: a cluster, a flag with its value, a negation, a mistake. */
function readFlagWord(scan: Scan, level: Level, word: string): string | undefined {
  const hits = splitWord(word, level, scan.unnamed);
  const isKnown = hits.at(-1)?.flag;
  const key = isKnown ? undefined : takeDefault(scan, level);
  const collector = isKnown ? undefined : collectorOf(level);
  if (key !== undefined) scan.at--;
  else if (collector) readPositional(scan, collector, word);
  else hits.forEach((hit) => void (hit.flag ? readHit : readUnknown)(scan, level, hit, word));
  return key;
}

/** The positional that the next bare word would go to. */
export function nextPositional(scan: Scan, { positionals, rest }: Level): Arg | undefined {
  if (rest && scan.dashesEnd) return rest;
  return positionals.find((arg) => arg.spec.variadic || !scan.given.has(arg));
}

function readPositional(scan: Scan, arg: Arg, word: string): undefined {
  give(scan, arg, word);
  scan.taken++;
  if (arg.spec.passthrough === "all") scan.literal = true;
}

/** Reads any word that is no flag: a subcommand, `help`, a positional, a mistake. */
function readBareWord(scan: Scan, level: Level, word: string): string | undefined {
  const { routes, tree, builtins } = level;
  const arg = takesWords(level) ? nextPositional(scan, level) : undefined;
  const mayRoute =
    !scan.literal && !scan.hasUnknownCommand && scan.taken === 0 && !scan.topic?.length;
  if (mayRoute && routes.has(word)) {
    scan.unnamed = undefined;
    return routes.get(word);
  }
  // A word such as `--2fa` could still be a flag of the `defaultCommand`.
  const mayBeFlag = word[0] === "-" && word !== "-" && !isDecimal(word);
  const key = (scan.literal ? !arg : mayBeFlag) ? takeDefault(scan, level) : undefined;
  const isHelp = word === "help" && tree.help && builtins?.help !== false;
  if (key !== undefined) {
    scan.at--;
  } else if (scan.topic) {
    // Help wins over a stray flag, such as `-?`.
    if (scan.literal || !mayBeFlag) scan.topic.push(word);
  } else if (mayRoute && isHelp && (routes.size > 0 || !arg)) {
    scan.topic = [];
  } else if (mayRoute && (scan.unnamed || (routes.size > 0 && !arg))) {
    const group = scan.unnamed ?? level;
    report(scan, {
      kind: group.routes.has(word) ? "lateCommand" : "unknownCommand",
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
 * Moves the last words of a variadic positional to the positionals that follow it. If there are too few
 * words, the variadic keeps those that it needs, so `cp a` lacks its target.
 */
function fillLastPositionals({ given }: Scan, { positionals }: Level): void {
  const at = positionals.findIndex(({ spec }) => spec.variadic);
  const many = positionals[at] as Arg;
  const words = given.get(many);
  const later = positionals.slice(at + 1);
  if (!words || later.length === 0) return;
  const kept = Math.max(words.length - later.length, isRequired(many.spec) ? 1 : 0);
  words.splice(kept).forEach((word, index) => void given.set(later[index] as Arg, [word]));
  if (kept === 0) given.delete(many);
}

/**
 * Reads words for one command, until they end or lead to a subcommand, whose key it returns. It
 * changes nothing but `scan`, and takes linear time.
 */
export function scanLevel(scan: Scan, level: Level): string | undefined {
  let key: string | undefined;
  while (key === undefined && scan.at < scan.words.length) {
    const word = scan.words[scan.at++] as string;
    if (word === "--" && (level.rest ? !scan.dashesEnd : !scan.literal)) {
      readDashes(scan, level);
    } else if (!scan.literal && isFlagWord(word, level, scan.unnamed)) {
      const arg = level.flags.get(word);
      if (arg) readFlag(scan, level, arg, word);
      else key = readFlagWord(scan, level, word);
    } else {
      const arg = nextPositional(scan, level);
      const isPlain = arg && level.routes.size === 0 && !scan.topic && !scan.unnamed;
      key = isPlain ? readPositional(scan, arg, word) : readBareWord(scan, level, word);
    }
  }
  if (key === undefined) fillLastPositionals(scan, level);
  return key;
}

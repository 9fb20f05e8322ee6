import { isFlagWord, wantsWord } from "../core/argv/words.js";
import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import { builtinFlagOf, spellingsOf } from "../core/command/spellings.js";
import { isRequired, textsOf } from "../core/parsers/spec.js";
import type { Call, Resolved, Values } from "../core/resolve/types.js";
import { realHost } from "../system/host/host.js";

function optionWords({ flags, spec }: Arg, { tokens = [] }: Resolved, level: Level): string[] {
  const flag = flags[0] as string;
  const negation = `--no-${flag.slice(2)}`;
  return tokens.map((token) => {
    const isSwitch = spec.kind === "boolean" && !spec.implicit;
    if (token === null || (isSwitch && token === "true")) return flag;
    const isNegated =
      isSwitch && token === "false" && spellingsOf(level).flags.get(negation)?.negated;
    return isNegated ? negation : `${flag}=${token}`;
  });
}

/** Whether the command line gave this value, or must now. Variables and files will give it again. */
export function isTyped(arg: Arg, values: Values): boolean {
  return ["flag", "prompt"].includes(values.get(arg)?.source ?? "");
}

/**
 * Whatever its source, a positional must be there if a later one is. Gives `undefined` if a
 * positional is needed but cannot be written.
 */
function positionalWords({ positionals }: Level, values: Values): [Arg, string][] | undefined {
  const last = positionals.findLastIndex(
    (arg) => isTyped(arg, values) && !arg.spec.secret && values.get(arg)?.tokens?.length,
  );
  // A variadic positional would lose its last words to any positional after it that is left out.
  const hasMany = positionals.slice(0, last + 1).some(({ spec }) => spec.variadic);
  const words: [Arg, string][] = [];
  for (const arg of hasMany ? positionals : positionals.slice(0, last + 1)) {
    const { tokens, value } = values.get(arg) as Resolved;
    // An optional variadic with no words can be left out, because the later positionals still get theirs.
    if (arg.spec.variadic && !tokens?.length && !isRequired(arg.spec)) continue;
    if (arg.spec.secret || tokens?.length === 0 || value === null) return undefined;
    const texts = tokens ?? textsOf(arg.spec.fallback) ?? [arg.spec.write(value)];
    for (const text of texts) words.push([arg, text as string]);
  }
  return words;
}

/** The words that follow the options, with `--` where they need it. */
function trailingWords(leaf: Level, values: Values): string[] | undefined {
  const { rest, routes } = leaf;
  const positionals = positionalWords(leaf, values);
  if (!positionals) return undefined;
  const words = positionals.map(([, word]) => word);
  const first = positionals[0]?.[1] ?? "";
  const isCommandName = routes.has(first) || (first === "help" && routes.size > 0);
  if (!rest)
    return isCommandName || words.some((word) => word[0] === "-") ? ["--", ...words] : words;
  // Here `--` belongs to the rest, so an answer that would need it cannot be written.
  const isMisread = ([arg, word]: [Arg, string], at: number) =>
    ((at === 0 && isCommandName) || isFlagWord(word, leaf)) && values.get(arg)?.source !== "flag";
  if (positionals.some(isMisread)) return undefined;
  const after = isTyped(rest, values) && !rest.spec.secret ? values.get(rest)?.tokens : undefined;
  return after?.length ? [...words, "--", ...(after as string[])] : words;
}

/** Keeps a bare flag whose value may be the next word from taking `next`. */
function closeFlags(words: string[], next: string | undefined, level: Level): string[] {
  return words.flatMap((word, at) => {
    const spec = level.flags.get(word)?.spec;
    const after = words[at + 1] ?? next;
    if (!spec?.takesNext || after === undefined || !wantsWord(spec, after)) return word;
    if (!spec.allowDash && isFlagWord(after, level)) return word;
    const spacer = spec.allowDash ? undefined : builtinFlagOf(level, "no-input");
    return spacer ? [word, spacer] : `${word}=${textsOf(spec.implicit)?.[0] ?? ""}`;
  });
}

function argumentWords({ info, leaf }: Call, values: Values): string[] | undefined {
  const trailing = trailingWords(leaf, values);
  if (!trailing) return undefined;
  const { chain } = leaf;
  const { config } = info.builtins;
  const configLevel = config && chain.findLast((level) => builtinFlagOf(level, "config"));
  const noInput = builtinFlagOf(leaf, "no-input");
  const kept = (["verbose", "yes"] as const).filter((name) => info.builtins[name]);
  let words = [...kept.flatMap((name) => builtinFlagOf(leaf, name) ?? []), ...trailing];
  // An empty list, or a default that cannot be typed, has no flag to say it with.
  const isUnsaid = ({ source, tokens }: Resolved) => source === "prompt" && !tokens?.length;
  if ([...values.values()].some(isUnsaid)) {
    if (!noInput || info.wasCanAskRead) return undefined;
    words.unshift(noInput);
  }
  // From the end, because how a flag is written depends on the word after it.
  for (const level of chain.toReversed()) {
    if (level === configLevel) words.unshift(`${builtinFlagOf(level, "config")}=${config}`);
    const options = level.args
      .filter((arg) => isTyped(arg, values) && !arg.spec.positional && !arg.spec.secret)
      .flatMap((arg) => optionWords(arg, values.get(arg) as Resolved, level));
    const name = level === chain[0] ? [] : level.path.slice(-1);
    words = [...name, ...closeFlags(options, words[0], level), ...words];
  }
  return words;
}

/** Bun drops a `--` that directly follows the script's name, so something must stand between. */
function beforeDashes(leaf: Level): string[] {
  const noInput = builtinFlagOf(leaf, "no-input");
  if (noInput) return [noInput];
  return leaf.rest || Bun.isStandaloneExecutable ? [] : ["--"];
}

function namesHiddenFlag({ chain }: Level, words: readonly string[]): boolean {
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  const flags = words.slice(0, end).map((word) => word.split("=", 1)[0] as string);
  return chain.some((level) =>
    flags.some((flag) => spellingsOf(level).flags.get(flag)?.arg.spec.hidden),
  );
}

/**
 * The words after the program's name that give the same values as the flags and answers did. Gives
 * `undefined` if there are none, or if they would name a hidden flag.
 */
export function repeatWords(call: Call, values: Values): string[] | undefined {
  const { info, leaf, rootInputs } = call;
  const words = argumentWords(call, values);
  if (!words) return undefined;
  const followsScript = words[0] === "--" && !rootInputs && info.host === realHost;
  const all = followsScript ? [...beforeDashes(leaf), ...words] : words;
  return namesHiddenFlag(leaf, all) ? undefined : all;
}

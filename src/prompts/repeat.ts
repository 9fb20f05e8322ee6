import { realpathSync } from "node:fs";
import { relative } from "node:path";
import { isFlagWord, wantsWord } from "../argv/words.js";
import { type Arg, envNamesOf, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { builtinFlagOf, spellingsOf } from "../command/spellings.js";
import { UsageError } from "../errors.js";
import { hosts } from "../host/host.js";
import { currentRun } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { messagesOf } from "../messages/core.js";
import { redact, secretsOf } from "../output/secrets.js";
import { shellQuote } from "../output/text.js";
import { textsOf } from "../parsers/spec.js";
import type { Call, Resolved, Values } from "../resolve/types.js";

/** The words that start this program again: its name if that is on the PATH, or else its file. */
function programWords({ settings: { host }, rootInputs }: Call, name: string): string[] {
  // In a session, a line starts with its command.
  if (rootInputs) return [];
  if (host !== hosts.real) return [name];
  const file = Bun.isStandaloneExecutable ? process.execPath : Bun.main;
  const linked = Bun.which(name);
  if (linked && realpathSync(linked) === realpathSync(file)) return [name];
  // An executable in node_modules is started by a launcher, and that launcher is what is on the PATH.
  if (linked && Bun.isStandaloneExecutable && /[\\/]node_modules[\\/]/.test(file)) return [name];
  const nearby = relative(host.cwd(), file);
  const path = nearby.startsWith("..") ? file : `./${nearby}`;
  return Bun.isStandaloneExecutable ? [path] : [Bun.which("bun") ? "bun" : process.execPath, path];
}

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
function isTyped(arg: Arg, values: Values): boolean {
  return ["flag", "prompt"].includes(values.get(arg)?.source ?? "");
}

/** Whatever its source, a positional must be there if a later one is. */
function positionalWords({ positionals }: Level, values: Values): [Arg, string][] {
  const last = positionals.findLastIndex(
    (arg) => isTyped(arg, values) && !arg.spec.secret && values.get(arg)?.tokens?.length,
  );
  return positionals.slice(0, last + 1).flatMap((arg) => {
    const { tokens, value } = values.get(arg) as Resolved;
    // A word that cannot be written still keeps its place, or the later ones would shift.
    const texts =
      arg.spec.secret || tokens?.length === 0 || value === null
        ? [labelOf(arg)]
        : (tokens ?? textsOf(arg.spec.fallback) ?? [arg.spec.write(value)]);
    return texts.map((text): [Arg, string] => [arg, text as string]);
  });
}

/** The words that follow the options, with `--` where they need it. */
function trailingWords(leaf: Level, values: Values): string[] {
  const { rest, routes } = leaf;
  const positionals = positionalWords(leaf, values);
  const first = positionals[0]?.[1] ?? "";
  const isCommandName = routes.has(first) || (first === "help" && routes.size > 0);
  if (!rest) {
    const words = positionals.map(([, word]) => word);
    return isCommandName || words.some((word) => word[0] === "-") ? ["--", ...words] : words;
  }
  // Here `--` belongs to the rest, so an answer that would need it cannot be written.
  const words = positionals.map(([arg, word], at) => {
    const isMisread = (at === 0 && isCommandName) || isFlagWord(word, leaf);
    return isMisread && values.get(arg)?.source !== "flag" ? labelOf(arg) : word;
  });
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

/** The words after the program's name. */
function argumentWords({ settings, leaf }: Call, values: Values): string[] {
  const { chain } = leaf;
  const { config } = settings.builtins;
  const configLevel = config && chain.findLast((level) => builtinFlagOf(level, "config"));
  const noInput = builtinFlagOf(leaf, "no-input");
  const yes = settings.builtins.yes && builtinFlagOf(leaf, "yes");
  let words = [...(yes ? [yes] : []), ...trailingWords(leaf, values)];
  // An empty list, or a default that cannot be typed, has no flag to say it with.
  const isUnsaid = ({ source, tokens }: Resolved) => source === "prompt" && !tokens?.length;
  if (noInput && [...values.values()].some(isUnsaid)) words.unshift(noInput);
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

/** Prints the command line that gives the same values as the flags and answers just did. */
function printRepeat(call: Call, values: Values, program: readonly string[]): void {
  const { settings, leaf } = call;
  const words = argumentWords(call, values);
  if (words[0] === "--" && program.length > 0 && settings.host === hosts.real) {
    words.unshift(...beforeDashes(leaf));
  }

  const m = messagesOf(settings);
  const secrets = secretsOf(settings);
  const lines = [
    m.repeatCommand,
    `  ${[...program, ...words].map((word) => shellQuote(redact(word, secrets))).join(" ")}`,
  ];
  const ways = leaf.all
    .filter((arg) => arg.spec.secret && isTyped(arg, values))
    .map((arg) => envNamesOf(arg, settings.options.envPrefix)[0] ?? labelOf(arg));
  if (ways.length > 0) lines.push(m.secretsLeftOut(ways));
  settings.host.print(2, `\n${lines.join("\n")}\n`);
}

/** For each call that has asked something, how many of its questions have no answer. */
const unanswered = new WeakMap<Values, number>();

/** Prints the repeat command after the run's cleanup, since until then a hook could ask more. */
function printAtEnd(call: Call, values: Values): void {
  const run = currentRun() as Run;
  // Worked out now, because a hook may change the working folder.
  const program = programWords(call, call.leaf.path[0] as string);
  const action = () => {
    const isRefused = run.frames.length === 0 || run.ending.failures[0] instanceof UsageError;
    if (!isRefused && unanswered.get(values) === 0) printRepeat(call, values, program);
  };
  // Not `defer`, which listens for signals: Ctrl-C must still stop a busy loop.
  run.scope.hold({ action });
}

/** Waits for an answer that is to be part of the command which repeats the run. */
export async function withRepeat(
  call: Call,
  values: Values,
  ask: () => Promise<Resolved>,
): Promise<Resolved> {
  if (!unanswered.has(values)) printAtEnd(call, values);
  const count = (change: number) => unanswered.set(values, (unanswered.get(values) ?? 0) + change);
  count(1);
  const answer = await ask();
  count(-1);
  return answer;
}

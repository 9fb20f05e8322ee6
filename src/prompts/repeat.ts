import { realpathSync } from "node:fs";
import { relative } from "node:path";
import { type Arg, envNamesOf, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { spellingsOf } from "../command/spellings.js";
import { hosts } from "../host/host.js";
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

/** Prints the command line that gives the same values as the flags and answers just did. */
export function printRepeat(call: Call, values: Values): void {
  const { settings, leaf } = call;
  const { chain } = leaf;
  const resolved = (arg: Arg) => values.get(arg) as Resolved;
  // The environment and config files will give their values again.
  const isTyped = (arg: Arg) => ["flag", "prompt"].includes(resolved(arg).source ?? "");
  const leftOut: Arg[] = [];
  const words: string[] = [];
  for (const level of chain) {
    if (level !== chain[0]) words.push(level.path.at(-1) as string);
    for (const arg of level.args.filter((each) => isTyped(each) && !each.spec.positional)) {
      if (arg.spec.secret) leftOut.push(arg);
      else words.push(...optionWords(arg, resolved(arg), level));
    }
  }
  if (settings.builtins.config) words.push(`--config=${settings.builtins.config}`);
  // An empty list, or a default that cannot be typed, has no flag to say it with.
  if ([...values.values()].some(({ source, tokens }) => source === "prompt" && !tokens?.length)) {
    words.push("--no-input");
  }

  // Whatever its source, a positional must be there if a later one is.
  const typed = leaf.positionals.filter(isTyped);
  leftOut.push(...typed.filter(({ spec }) => spec.secret));
  const last = typed.findLast((arg) => !arg.spec.secret && resolved(arg).tokens?.length);
  const positionals = leaf.positionals
    .slice(0, last ? leaf.positionals.indexOf(last) + 1 : 0)
    .flatMap((arg) => {
      const { tokens, value } = resolved(arg);
      // A word that cannot be written still keeps its place, or the later ones would shift.
      if (arg.spec.secret || tokens?.length === 0) return [labelOf(arg)];
      return (tokens ?? textsOf(arg.spec.fallback) ?? [arg.spec.write(value)]) as string[];
    });

  const program = programWords(call, leaf.path[0] as string);
  const [first = ""] = positionals;
  const isCommandName = leaf.routes.has(first) || (first === "help" && leaf.routes.size > 0);
  if (isCommandName || positionals.some((word) => word.startsWith("-"))) {
    // Bun drops a `--` that directly follows the script's name.
    const isDropped = words.length === 0 && program.length > 0 && settings.host === hosts.real;
    words.push(...(isDropped ? ["--no-input", "--"] : ["--"]));
  }

  const m = messagesOf(settings);
  const secrets = secretsOf(settings);
  const lines = [
    m.repeatCommand,
    `  ${[...program, ...words, ...positionals].map((word) => shellQuote(redact(word, secrets))).join(" ")}`,
  ];
  const ways = leftOut.map((arg) => envNamesOf(arg, settings.options.envPrefix)[0] ?? labelOf(arg));
  if (ways.length > 0) lines.push(m.secretsLeftOut(ways));
  settings.host.print(2, `\n${lines.join("\n")}\n`);
}

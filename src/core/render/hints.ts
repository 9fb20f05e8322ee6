import type { CoreMessages } from "../../messages/core.js";
import type { Problem } from "../argv/problem.js";
import type { Scan } from "../argv/scan.js";
import { type Arg, labelOf, toArg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { isCommand, listingOf } from "../command/ref.js";
import { spellingsOf } from "../command/spellings.js";
import type { AnyCommand, CommandRef } from "../command/types.js";
import { suggest } from "./suggest.js";
import { echo } from "./text.js";

/** The names and aliases of a command's visible subcommands. */
export function commandNames({ routes, command }: Level): string[] {
  const isVisible = (key: string) => !listingOf(command.commands?.[key] as CommandRef).hidden;
  return [...routes].filter(([, key]) => isVisible(key)).map(([name]) => name);
}

function declares({ args = {} }: AnyCommand, flag: string): boolean {
  return Object.entries(args).some(([key, { spec }]) => {
    const { flags } = toArg(key, spec);
    return !spec.hidden && flags.includes(flag);
  });
}

/** The path of a visible command that has this flag, among those that are already loaded. */
function findOwner(level: Level, flag: string): string | undefined {
  // Nearest first: below this command, and then below each ancestor.
  const queue = level.chain.toReversed().map(({ command, path }) => ({
    command,
    path: path.join(" "),
  }));
  const seen = new Set(queue.map(({ command }) => command));
  for (const { command, path } of queue) {
    for (const [name, ref] of Object.entries(command.commands ?? {})) {
      if (!isCommand(ref) || ref.meta.hidden || seen.has(ref)) continue;
      if (declares(ref, flag)) return `${path} ${name}`;
      seen.add(ref);
      queue.push({ command: ref, path: `${path} ${name}` });
    }
  }
  return undefined;
}

/** Where words go that a command with a visible `rest` has no other place for. */
export function restHint({ rest }: Level, m: CoreMessages): string | null {
  return rest && !rest.spec.hidden ? m.restHint(labelOf(rest)) : null;
}

/** How many problems a report shows. Only these are worth a search for suggestions. */
export const MOST_SHOWN = 50;

type UnknownOption = Extract<Problem, { kind: "unknownOption" }>;

/** The visible flag that is nearest to an unknown one. */
function nearestFlag({ level, option, word }: UnknownOption): string | null {
  const known = [...spellingsOf(level).flags]
    .filter(([flag, { arg, negated }]) => {
      const isOffered = negated ? option.startsWith("--no") : arg.flags.includes(flag);
      return isOffered && !arg.spec.hidden;
    })
    .map(([flag]) => flag);
  // For `-verbose`, the whole word is nearer to a flag than its unknown letter is.
  return suggest(word.split("=", 1)[0] as string, known);
}

/** The option that an unknown flag is most likely a slip for. */
export function meantOption(problem: UnknownOption): Arg | undefined {
  const flag = nearestFlag(problem);
  return flag ? spellingsOf(problem.level).flags.get(flag)?.arg : undefined;
}

/** The first word after `--` that names a visible option or subcommand, and so was meant to be read. */
export function nameAfterDashes(leaf: Level, { words, dashesEnd }: Scan): string | undefined {
  // A command that passes words on has a use for any of them.
  if (!dashesEnd || leaf.rest || leaf.positionals.at(-1)?.spec.passthrough) return undefined;
  const commands = leaf.chain.slice(-2).flatMap(commandNames);
  const [first = "", ...others] = words.slice(dashesEnd);
  if (commands.includes(first)) return first;
  const { flags } = spellingsOf(leaf);
  const names = [first, ...others].map((word) => word.split("=", 1)[0] as string);
  return names.find((name) => flags.has(name) && !flags.get(name)?.arg.spec.hidden);
}

/** What to tell somebody who typed a flag that the command does not have. */
export function flagHint(
  problem: UnknownOption,
  leaf: Level,
  m: CoreMessages,
): { suggestion?: string | null; hint?: string } {
  const { level, option } = problem;
  if (leaf !== level && spellingsOf(leaf).flags.has(option)) {
    return { hint: m.optionOfDescendant(option, leaf.path.join(" "), leaf.path.at(-1) as string) };
  }
  const above = level.chain.slice(0, -1).findLast(({ command }) => declares(command, option));
  if (above) {
    const next = level.path[above.path.length] as string;
    return { hint: m.optionOfAncestor(option, above.path.join(" "), next) };
  }
  const suggestion = nearestFlag(problem);
  const owner = findOwner(level, option);
  if (owner) return { suggestion, hint: m.optionOfOther(option, owner) };
  if (suggestion) return { suggestion, hint: m.didYouMean(suggestion) };
  const rest = restHint(level, m);
  if (rest) return { hint: rest };
  const takesAnything = level.positionals.at(-1)?.spec.passthrough;
  return takesAnything ? { hint: m.dashedValueHint(echo(option)) } : {};
}

/** Whether a command, or one that is loaded below it, has a secret argument. */
export function hasSecret(top: AnyCommand): boolean {
  const commands = new Set([top]);
  for (const { args = {}, commands: below = {} } of commands) {
    if (Object.values(args).some(({ spec }) => spec.secret)) return true;
    for (const ref of Object.values(below)) if (isCommand(ref)) commands.add(ref);
  }
  return false;
}

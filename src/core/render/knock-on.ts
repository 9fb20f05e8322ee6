import type { Problem } from "../argv/problem.js";
import type { Scan } from "../argv/scan.js";
import { type Hit, isFlagWord } from "../argv/words.js";
import { type Arg, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { takesValue } from "../parsers/spec.js";
import { commandNames, MOST_SHOWN, meantOption } from "./hints.js";
import { suggest } from "./suggest.js";

// One mistake gives one error. This file avoids or drops the problems that only follow from another one.

/** Reports an unknown flag, and skips the words that would have been its value. */
export function readUnknownFlag(
  scan: Scan,
  level: Level,
  { name, value }: Hit,
  word: string,
): void {
  const { words, problems, strays } = scan;
  const problem = { kind: "unknownOption", level, option: name, word } as const;
  const meant = problems.length < MOST_SHOWN ? meantOption(problem) : undefined;
  problems.push({ ...problem, meant });
  const isValue = (next?: string) =>
    next !== undefined && !isFlagWord(next, level, scan.unnamed) && !level.routes.has(next);
  if (value !== undefined || !isValue(words[scan.at])) return;
  strays.push(words[scan.at] as string);
  // In `--sinse main`, the word belongs to the mistyped flag. In `app --port 80 serve`, it belongs to
  // the misplaced flag, and is no mistyped command.
  if ((meant && takesValue(meant.spec)) || level.routes.has(words[scan.at + 1] ?? "")) scan.at++;
  while (meant?.spec.variadic?.greedy && isValue(words[scan.at]))
    strays.push(words[scan.at++] as string);
}

/** The arguments whose absence a problem reports. */
function absentIn(problem: Problem): readonly Arg[] {
  if (problem.kind === "missing") return [problem.arg];
  if (problem.kind !== "rule" || (problem.rule !== "requires" && problem.given.length > 0))
    return [];
  return problem.args.filter((arg) => !problem.given.includes(arg));
}

/** Whether a problem follows from one of the unknown flags. */
function followsUnknownFlag(
  problem: Problem,
  leaf: Level,
  { problems, words, strays }: Scan,
): boolean {
  const unknown = problems.filter((each) => each.kind === "unknownOption");
  const isTyped = (arg: Arg) =>
    unknown.some(({ meant, option }) => meant === arg || option === labelOf(arg));
  if (absentIn(problem).some(isTyped)) return true;
  if (problem.kind !== "unexpected" && problem.kind !== "unknownCommand") return false;
  // The word after an unknown flag is that flag's value, unless the flag looks like a switch, or the
  // word like a command.
  const { word } = problem;
  const mayTakeWord = ({ meant, word: flag }: (typeof unknown)[number]) =>
    (!meant ||
      takesValue(meant.spec) ||
      meant.spec.takesNext ||
      problem.kind === "unknownCommand") &&
    words[words.indexOf(flag) + 1] === word;
  const level = "level" in problem ? problem.level : leaf;
  return strays.includes(word) && unknown.some(mayTakeWord) && !suggest(word, commandNames(level));
}

/** A call's problems, without those that follow from an unknown flag. */
export function withoutKnockOns(leaf: Level, scan: Scan): Problem[] {
  const { problems } = scan;
  if (problems.length > MOST_SHOWN) return problems;
  return problems.filter((problem) => !followsUnknownFlag(problem, leaf, scan));
}

/** Whether a problem can come from a `--` that kept the words after it from being read. */
export function followsDashes(problem: Problem): boolean {
  if (problem.kind === "invalid" || problem.kind === "count")
    return problem.arg.spec.positional === true;
  return problem.kind === "unexpected" || absentIn(problem).length > 0;
}

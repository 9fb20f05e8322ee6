import { DefinitionError } from "../../errors.js";
import type { Problem } from "../argv/problem.js";
import { type Arg, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { isDisplaced } from "../command/level.js";
import type { Rules } from "../command/rule-types.js";
import type { AnyCommand } from "../command/types.js";
import type { Resolved, Values } from "./types.js";

function rulesOf({ command }: Level): Rules {
  return command.rules ?? {};
}

/** The definition was checked, so every key in a rule is there. */
function argFor({ args, inherited }: Level, key: string): Arg {
  return [...args, ...inherited].find((arg) => arg.key === key) as Arg;
}

/** `--no-json` is how a user takes back a config file's `json: true`, so `false` is not given. */
export function isGiven(values: Values, arg: Arg): boolean {
  const { source, value, tokens } = values.get(arg) ?? {};
  // An MCP client's empty list replaces a default, but neither meets a rule nor breaks one.
  if (source === "flag" && tokens?.length === 0) return false;
  // `implies: { a: { b: null } }` says that `b` has no value.
  if (source === "implied" && value === null) return false;
  return (
    Boolean(source) &&
    source !== "default" &&
    value !== false &&
    !(arg.spec.kind === "count" && value === 0)
  );
}

/** How far below the command line a value's source stands. See `Raw`. */
export function depthOf({ source, depth }: Resolved): number {
  return depth ?? (source === "env" ? 1 : source === "config" ? 2 : 0);
}

/** Gives arguments that have no value yet the ones that `implies` states, following chains. */
export function applyImplied(chain: readonly Level[], values: Values): void {
  const before = values.size;
  for (const level of chain) {
    for (const [key, implied = {}] of Object.entries(rulesOf(level).implies ?? {})) {
      const cause = argFor(level, key);
      if (!isGiven(values, cause)) continue;
      const given = values.get(cause) as Resolved;
      const { isUntrusted } = given;
      const from = { origin: labelOf(cause), depth: depthOf(given), isUntrusted };
      for (const [target, value] of Object.entries(implied)) {
        const arg = argFor(level, target);
        if (value === undefined || values.has(arg) || (isUntrusted && arg.spec.trusted)) continue;
        values.set(arg, { value, source: "implied", ...from });
      }
    }
  }
  if (values.size > before) applyImplied(chain, values);
}

/** The arguments that may not be given together with this one. */
export function rivalsOf(chain: readonly Level[], arg: Arg): Arg[] {
  return chain.flatMap((level) => {
    const { conflicts = [], exactlyOne = [] } = rulesOf(level);
    const lists = [...conflicts, ...exactlyOne].map((keys) =>
      keys.map((key) => argFor(level, key)),
    );
    return lists.flatMap((args) => (args.includes(arg) ? args.filter((each) => each !== arg) : []));
  });
}

/** Whether giving this argument would break a rule, because a rival has been given. */
export function isRuledOut(chain: readonly Level[], values: Values, arg: Arg): boolean {
  return rivalsOf(chain, arg).some((rival) => isGiven(values, rival));
}

/** The arguments that must be given together with this one. */
export function needsOf(chain: readonly Level[], arg: Arg): Arg[] {
  return chain.flatMap((level) => {
    const needed = argFor(level, arg.key) === arg ? rulesOf(level).requires?.[arg.key] : [];
    return Array.isArray(needed) ? needed.map((key) => argFor(level, key)) : [];
  });
}

/** Reports broken rules. One that an answer to the `questions` could still meet is not broken. */
export function checkRules(
  chain: readonly Level[],
  values: Values,
  questions: readonly Arg[],
  problems: Problem[],
): void {
  const mayBeGiven = (arg: Arg) =>
    isGiven(values, arg) || questions.includes(arg) || isDisplaced(arg, chain.at(-1) as Level);
  for (const level of chain) {
    const rules = rulesOf(level);
    for (const rule of ["conflicts", "exactlyOne", "atLeastOne"] as const) {
      for (const keys of rules[rule] ?? []) {
        const args = keys.map((key) => argFor(level, key));
        const given = args.filter((arg) => isGiven(values, arg));
        const tooMany = rule !== "atLeastOne" && given.length > 1;
        const tooFew = rule !== "conflicts" && !args.some(mayBeGiven);
        if (tooMany || tooFew) problems.push({ kind: "rule", rule, args, given, values });
      }
    }
    for (const [key, needed = []] of Object.entries(rules.requires ?? {})) {
      const arg = argFor(level, key);
      const absent = needed.map((each) => argFor(level, each)).filter((each) => !mayBeGiven(each));
      if (isGiven(values, arg) && absent.length > 0) {
        problems.push({
          kind: "rule",
          rule: "requires",
          args: [arg, ...absent],
          given: [arg],
          values,
        });
      }
    }
  }
}

/** Throws `DefinitionError` if a rule names a key that the command does not have. */
export function checkRuleKeys(command: AnyCommand): void {
  const { requires = {}, implies = {}, ...lists } = command.rules as Rules;
  for (const name of Object.keys(lists)) {
    if (["conflicts", "exactlyOne", "atLeastOne"].includes(name)) continue;
    throw new DefinitionError(command.meta.name, name, "there is no such rule");
  }
  const known = new Set(Object.keys(command.args ?? {}));
  for (let above = command.parent; above; above = above.parent) {
    for (const [key, { spec }] of Object.entries(above.args ?? {})) if (spec.global) known.add(key);
  }
  const implied = Object.entries(implies).map(([key, values]) => [key, Object.keys(values ?? {})]);
  for (const key of [Object.values(lists), Object.entries(requires), implied].flat(3) as string[]) {
    if (key === undefined || known.has(key)) continue;
    throw new DefinitionError(command.meta.name, key, "a rule names it, but it is not in args");
  }
}

import { type Arg, labelOf } from "../core/command/arg.js";
import { BUILTINS } from "../core/command/builtins.js";
import { isDisplaced, type Level } from "../core/command/level.js";
import type { Rules } from "../core/command/rule-types.js";
import { spellingsOf } from "../core/command/spellings.js";
import type { AnyCommand } from "../core/command/types.js";
import { hasNegation, type Spec } from "../core/parsers/spec.js";

// Definitions that run, but cannot mean what they say.

/** Gives the warning about one argument of a command, if there is any. */
type Check = (arg: Arg, level: Level) => string | false | undefined;

function containsUrl({ typeName, items = [] }: Spec): boolean {
  return typeName === "url" || items.some(containsUrl);
}

/** A URL that a project's file or an MCP call could use to redirect a secret. */
const exposedUrl: Check = (arg, level) =>
  containsUrl(arg.spec) &&
  !arg.spec.trusted &&
  level.all.some((other) => other !== arg && other.spec.secret && !isDisplaced(other, level)) &&
  `${labelOf(arg)} is a URL in a command that has a secret; mark it .trusted() if the secret is sent there`;

const requiredWithDefault: Check = (arg) =>
  arg.spec.required &&
  arg.spec.fallback &&
  `${labelOf(arg)} is required but has a default, so it is never missing; remove .withRequired() or .withDefault()`;

const optionalOption: Check = (arg) => {
  const { required, positional, wasRequired, variadic, prompt } = arg.spec;
  // With a least number of values or a question, `optional` lets a variadic be absent.
  const hasEffect = positional || wasRequired || (variadic && (variadic.min || prompt));
  if (required !== false || hasEffect) return false;
  return prompt
    ? `${labelOf(arg)} is still required where nobody can be asked, because .optional() is for positionals; give it a default`
    : `.optional() does nothing on the option ${labelOf(arg)}; remove it, or add .positional()`;
};

const takenNegation: Check = (arg, level) => {
  const flag = arg.flags.find((each) => each.startsWith("--no-"));
  const other = flag && spellingsOf(level).flags.get(`--${flag.slice(5)}`)?.arg;
  return (
    other &&
    hasNegation(other.spec) &&
    !other.builtin &&
    `${flag} sets '${arg.key}', and does not turn '${other.key}' off; remove '${arg.key}', because every switch has a --no- form`
  );
};

const hiddenBuiltin: Check = (arg, level) => {
  for (const { key, flags: usual } of BUILTINS) {
    const listed = level.builtins?.[key];
    // The negation of an author's `color` or `input` also sets the built-in flag of its usual name.
    const flag = (Array.isArray(listed) ? (listed as string[]) : []).find((each) => {
      const found = spellingsOf(level).flags.get(each);
      return found?.negated && found.arg === arg && each !== usual[0];
    });
    if (flag)
      return `${flag} only turns '${arg.key}' off, and hides the built-in flag ${key}; rename one of the two`;
  }
  return false;
};

/** A command's rules that narrow `args`. Each is the rule's name, followed by the keys that it names. */
function narrowingRulesOf(command: AnyCommand | undefined): string[][] {
  const { exactlyOne = [], conflicts = [], requires = {} } = (command?.rules ?? {}) as Rules;
  return [
    ...exactlyOne.map((keys) => ["exactlyOne", ...keys]),
    ...conflicts.map((keys) => ["conflicts", ...keys]),
    ...Object.entries(requires).map(([key, needed = []]) => ["requires", key, ...needed]),
  ];
}

/** A subcommand's types count on its parent's rules. A spread with `rules` of its own loses them. */
const replacedRules: Check = (arg, { command, chain }) => {
  const inForce = chain.flatMap((level) => narrowingRulesOf(level.command));
  const isLost = (rule: string[]) =>
    rule.includes(arg.key, 1) && !inForce.some((each) => Bun.deepEquals(each, rule));
  return (
    arg.spec.global &&
    narrowingRulesOf(command.parent).some(isLost) &&
    `the parent's rule for ${labelOf(arg)} is not checked, because its spread has replaced the rules; write rules: { ...base.rules, more }`
  );
};

const CHECKS = [
  replacedRules,
  exposedUrl,
  requiredWithDefault,
  optionalOption,
  takenNegation,
  hiddenBuiltin,
];

/** The warnings about the arguments that a run of this command reads. */
export function warningsOf(level: Level): { arg: Arg; message: string }[] {
  return level.all
    .filter((arg) => !isDisplaced(arg, level))
    .flatMap((arg) =>
      CHECKS.flatMap((check) => check(arg, level) || []).map((message) => ({ arg, message })),
    );
}

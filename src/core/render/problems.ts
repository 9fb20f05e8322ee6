import {
  InvalidValueError,
  MissingArgError,
  RuleError,
  UnexpectedArgError,
  UnknownCommandError,
  UnknownOptionError,
  type UsageError,
} from "../../errors.js";
import { type CoreMessages, messagesOf } from "../../messages/core.js";
import { shortened } from "../../messages/lists.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { Problem } from "../argv/problem.js";
import type { Scan } from "../argv/scan.js";
import { type Arg, envNamesOf, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import {
  commandNames,
  flagHint,
  hasSecret,
  MOST_SHOWN,
  nameAfterDashes,
  restHint,
} from "./hints.js";
import { followsDashes, withoutKnockOns } from "./knock-on.js";
import { negationOf } from "./outline.js";
import { reasonFor } from "./reason.js";
import { looksLikeToken } from "./secret-places.js";
import { MASK, redact, type Secret, secretsOf } from "./secrets.js";
import { suggest } from "./suggest.js";
import { echo } from "./text.js";

interface Wording {
  readonly leaf: Level;
  readonly envPrefix: string | undefined;
  readonly m: CoreMessages;
  /** Words that must not be quoted, because they could be a secret. */
  readonly unquotable: { has(word: string): boolean };
  readonly secrets: readonly Secret[];
  readonly withHints: boolean;
}

function create<E extends UsageError>(
  Kind: new (message: string, options?: { hint?: string | undefined }) => E,
  message: string,
  hint: string | null | undefined,
  facts: Omit<E, keyof UsageError>,
): E {
  return Object.assign(new Kind(message, { hint: hint ?? undefined }), facts);
}

function invalid(
  { m, unquotable, secrets, withHints }: Wording,
  arg: Arg,
  { text, origin, reason }: { text: string | null; origin: string | null; reason: string },
  label = labelOf(arg),
): UsageError {
  const value = arg.spec.secret || text === null || unquotable.has(text) ? null : text;
  const suggestion = value && withHints ? suggest(value, arg.spec.choices ?? []) : null;
  const shown = value && echo(redact(value, secrets));
  const message = m.invalidValue(label, shown, origin && echo(origin, 400), reason);
  const facts = { key: arg.key, label, value, reason, origin, suggestion };
  return create(InvalidValueError, message, suggestion && m.didYouMean(suggestion), facts);
}

function missing(
  { envPrefix, m }: Wording,
  problem: Extract<Problem, { kind: "missing" | "noValue" }>,
) {
  const { arg } = problem;
  const label = labelOf(arg);
  const env = envNamesOf(arg, envPrefix);
  const facts = { key: arg.key, label, env };
  if (problem.kind === "noValue") {
    const { flag, next } = problem;
    const hint = next && m.attachValueHint(`${flag}=${arg.spec.secret ? "…" : echo(next)}`);
    return create(MissingArgError, m.needsValue(flag), hint, facts);
  }
  const negation = negationOf(arg);
  const flags = negation ? m.eitherFlag(label, negation) : label;
  const message = arg.spec.positional ? m.missingArgument(label) : m.missingOption(flags);
  const choices =
    arg.spec.choices && !arg.spec.secret ? m.choicesNote(shortened(arg.spec.choices)) : null;
  const whole = env.length > 0 ? `${message} ${m.orSetVariable(env)}` : message;
  return create(MissingArgError, whole, arg.spec.rest ? m.restHint(label) : choices, facts);
}

function broken({ m }: Wording, { rule, args, given, values }: Extract<Problem, { kind: "rule" }>) {
  const label = (arg: Arg) => {
    const origin = values.get(arg)?.origin;
    return origin ? m.givenBy(labelOf(arg), echo(origin, 400)) : labelOf(arg);
  };
  const labels = args.map(label);
  const facts = { rule, keys: args.map(({ key }) => key) };
  const wordings = {
    conflicts: m.conflicting(given.map(label)),
    exactlyOne: given.length > 1 ? m.conflicting(given.map(label)) : m.needsExactlyOne(labels),
    atLeastOne: m.needsAtLeastOne(labels),
    requires: m.requires(labels[0] as string, labels.slice(1)),
  };
  return create(RuleError, wordings[rule], null, facts);
}

/** The error for a word that names none of a command's subcommands. */
export function unknownCommand(level: Level, word: string, m: CoreMessages): UnknownCommandError {
  const suggestion = suggest(word, commandNames(level));
  const hint = suggestion && m.didYouMean(suggestion);
  const facts = { command: word, suggestion };
  return create(UnknownCommandError, m.unknownCommand(echo(word)), hint, facts);
}

function toError(problem: Problem, wording: Wording): UsageError {
  const { leaf, m, unquotable, secrets, withHints } = wording;
  switch (problem.kind) {
    case "unknownOption": {
      const { option } = problem;
      const { suggestion = null, hint } = withHints ? flagHint(problem, leaf, m) : {};
      return create(UnknownOptionError, m.unknownOption(echo(option)), hint, {
        option,
        suggestion,
      });
    }
    case "unknownCommand": {
      const { level, word } = problem;
      const isSuspect =
        unquotable.has(word) && looksLikeToken(word) && !suggest(word, commandNames(level));
      return unknownCommand(level, isSuspect ? MASK : redact(word, secrets), m);
    }
    case "lateCommand": {
      const { level, word } = problem;
      const hint = m.commandFirstHint(
        word,
        [...level.path, word, `[${m.optionsPlaceholder}]`].join(" "),
      );
      return create(UnexpectedArgError, m.unexpectedArgument(word), hint, { value: word });
    }
    case "unexpected": {
      const value = unquotable.has(problem.word) ? MASK : redact(problem.word, secrets);
      const near = withHints ? suggest(value, commandNames(leaf)) : null;
      const message = m.unexpectedArgument(echo(value));
      const hint = near ? m.didYouMean(near) : restHint(leaf, m);
      return create(UnexpectedArgError, message, hint, { value });
    }
    case "missing":
    case "noValue":
      return missing(wording, problem);
    case "unwantedValue": {
      const facts = { text: null, origin: null, reason: m.takesNoValue };
      return invalid(wording, problem.arg, facts, problem.flag);
    }
    case "invalid":
    case "count": {
      const text = problem.kind === "invalid" ? problem.text : null;
      const isSuspect = text !== null && unquotable.has(text);
      const reason = reasonFor(problem, m, isSuspect ? [text, ...secrets] : secrets);
      return invalid(wording, problem.arg, { text, origin: problem.origin, reason });
    }
    case "rule":
      return broken(wording, problem);
    case "validate":
      return create(RuleError, redact(problem.message, secrets), null, {
        rule: "validate",
        keys: [],
      });
    case "error":
      return problem.error as UsageError;
  }
}

/** The words that could be a secret which went astray, if the tree has any secret. */
function unquotableWords(
  { chain, all, args, positionals }: Level,
  { problems, strays, given }: Scan,
): Set<string> {
  const quotesWords = problems.some(({ kind }) => kind !== "missing");
  if (!quotesWords || !chain.some(({ command }) => hasSecret(command))) return new Set();
  const isUsed = all.some((arg) => arg.spec.secret && given.has(arg));
  // In `app login <token>`, the word was meant for the command's own secret option.
  const isMeant = chain.length > 1 && args.some(({ spec }) => spec.secret && !spec.global);
  const extra = problems.flatMap((each) => {
    if (each.kind === "unknownCommand") return looksLikeToken(each.word) ? each.word : [];
    if (each.kind !== "unexpected") return [];
    return isUsed || isMeant || looksLikeToken(each.word) ? each.word : [];
  });
  // A positional with a separator would quote the pieces of a word.
  const separator = positionals.find(({ spec }) => spec.variadic)?.spec.variadic?.separator;
  const pieces = separator ? strays.flatMap((word) => word.split(separator)) : [];
  return new Set([...strays, ...pieces, ...extra]);
}

/** Words a call's problems. The result is the first one, and its `issues` lists them all. */
export function usageError(info: RunInfo, leaf: Level, scan: Scan): UsageError {
  const secrets = secretsOf(info);
  const shown = {
    leaf,
    envPrefix: info.options.envPrefix,
    m: messagesOf(info),
    unquotable: unquotableWords(leaf, scan),
    secrets,
    withHints: true,
  };
  // Searching every further word for every secret would be slow, so those are just not quoted.
  const unquotable = secrets.length > 0 ? { has: () => true } : shown.unquotable;
  const unshown = { ...shown, unquotable, secrets: [], withHints: false };
  const all = withoutKnockOns(leaf, scan);
  // `pnpm create` and `bun create` pass on the `--` that npm needs. That is one mistake.
  const unread = nameAfterDashes(leaf, scan);
  const first = unread ? all.find(followsDashes) : undefined;
  const problems = first ? all.filter((each) => each === first || !followsDashes(each)) : all;
  const issues = problems.map((problem, at) => {
    const error = toError(problem, at < MOST_SHOWN ? shown : unshown);
    if (problem !== first) return error;
    return Object.assign(error, { hint: shown.m.afterDashesHint(unread as string) });
  });
  return Object.assign(issues[0] as UsageError, { issues });
}

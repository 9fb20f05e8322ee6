import { DefinitionError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { whyNotInteractive } from "../../system/host/interactive.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { Problem } from "../argv/problem.js";
import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import type { Question } from "../command/question.js";
import { isRequired, textsOf } from "../parsers/spec.js";
import { type Inquiry, inquiryOf } from "./inquiry.js";
import { applyImplied, checkRules, isGiven, isRuledOut, needsOf, rivalsOf } from "./rules.js";
import type { Call, Inputs, Resolved, Values } from "./types.js";
import { defaultOf } from "./values.js";

/** A command whose hooks have been told their arguments. */
interface Entered {
  readonly level: Level;
  readonly inputs: Inputs;
}

/** Whether a prompt would be shown. */
export function canAsk(info: RunInfo): boolean {
  if (whyNotInteractive(info)) return false;
  return info.host.answer !== undefined || !lazy.terminal().isStdinTaken();
}

function hasSource({ source }: Resolved): boolean {
  return source !== null && source !== "default";
}

function stopOn(problems: Problem[], { info, leaf, scan }: Call): void {
  if (problems.length > 0) throw lazy.render().usageError(info, leaf, { ...scan, problems });
}

/** The value where nobody is asked: the question's fallback, or else the argument's default. */
async function unasked(call: Call, inquiry: Inquiry): Promise<Resolved> {
  const { arg, choices, isOffered, check } = inquiry;
  const value = await defaultOf(arg).value;
  if (isRequired(arg.spec) || !isOffered(value)) {
    const cause = { explain: (m: { noChoices: string }) => m.noChoices };
    const nothing = { kind: "invalid", arg, text: null, cause, origin: null } as const;
    stopOn([choices?.length === 0 ? nothing : { kind: "missing", arg }], call);
  }
  const resolved: Resolved = { value, source: "default", tokens: textsOf(arg.spec.fallback) };
  stopOn(await check(resolved), call);
  return { ...resolved, isAnswer: true };
}

/** Changes one value in the `args` and `sources` that the hooks already have. */
function tell(entered: readonly Entered[], arg: Arg, { value, source }: Resolved): void {
  for (const { level, inputs } of entered) {
    if (!level.args.includes(arg) && !level.inherited.includes(arg)) continue;
    inputs.args[arg.key] = value;
    inputs.sources[arg.key] = source;
  }
}

/**
 * The arguments whose `fallback` cannot stand in `args`. A fallback does not count as given, so no rule
 * refuses it. But the rules narrow the type of `args`, which says that such an argument is `null`.
 */
function fallbacksAgainstRules(chain: readonly Level[], values: Values): Arg[] {
  const isFallback = ([{ spec }, { isAnswer, source, value }]: [Arg, Resolved]) =>
    isAnswer && source === "default" && value !== false && !spec.fallback && !spec.variadic;
  const waiting = new Set([...values].filter(isFallback).map(([arg]) => arg));
  const standing = new Set([...values.keys()].filter((arg) => isGiven(values, arg)));
  const fits = (arg: Arg) =>
    !rivalsOf(chain, arg).some((rival) => standing.has(rival)) &&
    needsOf(chain, arg).every((needed) => standing.has(needed));
  for (let next = waiting.values().find(fits); next; next = waiting.values().find(fits)) {
    waiting.delete(next);
    standing.add(next);
  }
  return [...waiting];
}

/** Stores an answer with all that it implies, and tells the hooks that have their `args` already. */
function record(
  call: Call,
  values: Values,
  entered: readonly Entered[],
  arg: Arg,
  answer: Resolved,
) {
  const { chain } = call.leaf;
  const isSettled = (resolved: Resolved) => hasSource(resolved) || resolved.isOutranked;
  const given: Values = new Map([...values].filter(([, resolved]) => isSettled(resolved)));
  given.set(arg, answer);
  applyImplied(chain, given);
  const problems: Problem[] = [];
  checkRules(chain, given, [], problems);
  stopOn(problems, call);
  for (const [each, resolved] of given) {
    if (values.get(each) === resolved) continue;
    values.set(each, resolved);
    tell(entered, each, resolved);
  }
  for (const each of fallbacksAgainstRules(chain, values)) tell(entered, each, defaultOf(each));
}

/** The `ask` of a context, for a hook of the command at `level`. */
export async function askFor(
  call: Call,
  values: Values,
  entered: readonly Entered[],
  level: Level,
  key: string,
  question: Question = {},
): Promise<unknown> {
  const arg = [...level.args, ...level.inherited].find((each) => each.key === key);
  if (!arg)
    throw new DefinitionError(level.path.join(" "), key, "ask() names it, but it is not in args");
  const inquiry = await inquiryOf(arg, question);
  const isAskable = canAsk(call.info) && inquiry.choices?.length !== 0;
  const known = values.get(arg) as Resolved;
  if (hasSource(known) || known.isAnswer) {
    const problems = await inquiry.check(known);
    if (problems.length === 0) return known.value;
    // An earlier answer that does not fit this question is asked for again.
    if (!known.isAnswer && (known.source !== "prompt" || !isAskable)) stopOn(problems, call);
  }
  const isSkipped = inquiry.arg.spec.fallback && isRuledOut(call.leaf.chain, values, arg);
  const answer =
    isAskable && !isSkipped
      ? await lazy.questions().ask(call, values, inquiry)
      : await unasked(call, inquiry);
  record(call, values, entered, arg, answer);
  return answer.value;
}

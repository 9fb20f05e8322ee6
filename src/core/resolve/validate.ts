import { lazy } from "../../lazy.js";
import { whyNotInteractive } from "../../system/host/interactive.js";
import { type Arg, labelOf } from "../command/arg.js";
import { isDisplaced } from "../command/level.js";
import { isRequired } from "../parsers/spec.js";
import { asksForStdin } from "./dash.js";
import { inquiryOf } from "./inquiry.js";
import { dropOutranked } from "./rivals.js";
import { applyImplied, checkRules, isRuledOut } from "./rules.js";
import { replaceStale } from "./stale.js";
import { checkStdinSecrets, readStdinSecrets } from "./stdin.js";
import type { Call, Values } from "./types.js";
import { parseValue } from "./value.js";
import { defaultOf, inputsOf } from "./values.js";

export { askFor, canAsk } from "./ask.js";
export { errorFor } from "./check.js";
export { dotenvFileOf, ignoreDotenvProxy, isTrustedVariable } from "./dotenv.js";
export { checkRuleKeys } from "./rules.js";
export { joinState } from "./state.js";
export { readSecret } from "./stdin.js";
export { inquiryOf };

/** The options of a root that is already entered keep their values, unless this call has the flag. */
function keepRootValues({ rootInputs, leaf }: Call, values: Values): void {
  for (const arg of leaf.chain[0]?.args ?? []) {
    const source = rootInputs?.sources[arg.key];
    if (!source || arg.spec.positional || values.get(arg)?.source === "flag") continue;
    // Which file gave the root its value is no longer known, unless this call found the same value.
    const value = rootInputs.args[arg.key];
    const again = values.get(arg);
    if (again?.source === source && Bun.deepEquals(again.value, value)) {
      values.set(arg, { value, source, depth: again.depth, isUntrusted: again.isUntrusted });
    } else {
      values.set(arg, { value, source, isUntrusted: source === "config" || source === "implied" });
    }
  }
}

function markUntrusted({ scan }: Call, values: Values): void {
  for (const [arg, resolved] of values) {
    if (scan.untrusted?.has(arg)) values.set(arg, { ...resolved, isUntrusted: true });
  }
}

/** Reports what is required but absent, and returns what can be asked for instead. */
function findMissing({ info, leaf, scan: { problems } }: Call, values: Values): Arg[] {
  const questions: Arg[] = [];
  // A value may well be in a config file that could not be read.
  if (problems.some(({ kind }) => kind === "error")) return questions;
  for (const arg of leaf.all) {
    if (values.has(arg) || isDisplaced(arg, leaf)) continue;
    if (arg.spec.prompt && !whyNotInteractive(info)) questions.push(arg);
    else if (isRequired(arg.spec) && !problems.some((each) => "arg" in each && each.arg === arg)) {
      problems.push({ kind: "missing", arg });
    }
  }
  return questions;
}

function stopOnProblems({ info, leaf, scan }: Call): void {
  if (scan.problems.length > 0) throw lazy.render().usageError(info, leaf, scan);
}

/**
 * Checks the options of a call that names a group and no subcommand. In `app --env $ENV deploy` with an empty variable, the
 * option has taken the command's name, and help with status 0 would pass for a deployment.
 */
export async function checkGroupCall(call: Call): Promise<void> {
  const { given, problems, words } = call.scan;
  const last = words.at(-1) as string;
  for (const [arg, tokens] of given) {
    const hasTakenName = call.leaf.routes.has(last) && tokens.at(-1) === last;
    if (hasTakenName) problems.push({ kind: "noValue", arg, flag: labelOf(arg), next: undefined });
    else if (!arg.builtin && !asksForStdin(arg.spec, tokens))
      await parseValue(arg, { source: "flag", tokens, origin: null }, problems);
  }
  stopOnProblems(call);
}

function warnOfDeprecated({ info, leaf }: Call, values: Values): void {
  for (const { command, path } of leaf.chain) {
    const { meta } = command;
    if (meta.deprecated) lazy.render().warnDeprecated(info, path.join(" "), meta);
  }
  for (const [arg, { tokens }] of values) {
    if (arg.spec.deprecated && tokens) lazy.render().warnDeprecated(info, arg, arg.spec);
  }
}

async function askQuestions(call: Call, values: Values, questions: Arg[]): Promise<void> {
  const { chain } = call.leaf;
  for (const arg of questions) {
    // An earlier answer may have implied this one, or ruled out all but its default.
    if (values.has(arg) || (arg.spec.fallback && isRuledOut(chain, values, arg))) continue;
    values.set(arg, await lazy.questions().ask(call, values, await inquiryOf(arg)));
    applyImplied(chain, values);
  }
  checkRules(chain, values, [], call.scan.problems);
  stopOnProblems(call);
}

/**
 * Finishes what `resolveArgs` began: rules, missing values, stdin, questions, defaults and `validate`.
 * Whatever can be found wrong is found before any question.
 */
export async function validateArgs(call: Call, values: Values): Promise<Values> {
  const { leaf, scan } = call;
  if (scan.hasUnknownCommand) stopOnProblems(call);
  await replaceStale(call, values);
  keepRootValues(call, values);
  markUntrusted(call, values);
  await dropOutranked(leaf.chain, values);
  applyImplied(leaf.chain, values);
  const questions = findMissing(call, values);
  checkRules(leaf.chain, values, questions, scan.problems);
  checkStdinSecrets(call, values);
  stopOnProblems(call);
  await readStdinSecrets(call, values);
  stopOnProblems(call);

  warnOfDeprecated(call, values);
  if (questions.length > 0) await askQuestions(call, values, questions);
  for (const arg of leaf.all) {
    if (values.has(arg)) continue;
    const { value, source } = defaultOf(arg);
    values.set(arg, { value: await value, source });
  }
  for (const level of leaf.chain) {
    const message = await level.command.validate?.(inputsOf(level, values).args);
    if (message && typeof message === "string") scan.problems.push({ kind: "validate", message });
  }
  stopOnProblems(call);
  return values;
}

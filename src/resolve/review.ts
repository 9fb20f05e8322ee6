import type { Scan } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { isDisplaced } from "../command/level.js";
import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { isRequired } from "../parsers/spec.js";
import { whyNotInteractive } from "../process/interactive.js";
import { applyImplied, checkRules, isRuledOut } from "./rules.js";
import type { Values } from "./types.js";
import { defaultOf, inputsOf } from "./values.js";

export { checkRuleKeys } from "./rules.js";

/** In a REPL line, the root's options keep the session's values unless the line has the flag. */
function keepSession({ session }: Run, { chain }: Level, values: Values): void {
  for (const arg of chain[0]?.args ?? []) {
    const source = session?.sources[arg.key];
    if (!source || arg.spec.positional || values.get(arg)?.source === "flag") continue;
    values.set(arg, { value: session.args[arg.key], source });
  }
}

/** Reports what is required but absent, and returns what can be asked for instead. */
function findMissing(run: Run, leaf: Level, { problems }: Scan, values: Values): Arg[] {
  const questions: Arg[] = [];
  // A value may well be in a config file that could not be read.
  if (problems.some(({ kind }) => kind === "error")) return questions;
  for (const arg of leaf.all) {
    if (values.has(arg) || isDisplaced(arg, leaf)) continue;
    if (arg.spec.prompt && !whyNotInteractive(run.host, run)) questions.push(arg);
    else if (isRequired(arg.spec) && !problems.some((each) => "arg" in each && each.arg === arg)) {
      problems.push({ kind: "missing", arg });
    }
  }
  return questions;
}

function stopOnProblems(run: Run, scan: Scan): void {
  if (scan.problems.length > 0) throw lazy.output().usageError(run, scan);
}

/** Asks the questions, fills in the defaults, and calls `validate`. */
async function complete(
  run: Run,
  leaf: Level,
  scan: Scan,
  values: Values,
  questions: Arg[],
): Promise<Values> {
  const { chain } = leaf;
  for (const { command, path } of chain) {
    if (command.meta.deprecated) lazy.output().warnDeprecated(path.join(" "), command.meta);
  }
  for (const [arg, { tokens }] of values) {
    if (arg.spec.deprecated && tokens) lazy.output().warnDeprecated(arg, arg.spec);
  }

  let asker: typeof import("../prompts/ask.js") | undefined;
  for (const arg of questions) {
    // An earlier answer may have implied this one, or ruled out all but its default.
    if (values.has(arg) || (arg.spec.fallback && isRuledOut(chain, values, arg))) continue;
    asker ??= await import("../prompts/ask.js");
    values.set(arg, await asker.ask(run, arg));
    applyImplied(chain, values);
  }
  if (questions.length > 0) checkRules(chain, values, [], scan.problems);
  stopOnProblems(run, scan);
  for (const arg of leaf.all) {
    if (values.has(arg)) continue;
    const { value, source } = defaultOf(arg);
    values.set(arg, { value: await value, source });
  }
  for (const level of chain) {
    const message = await level.command.validate?.(inputsOf(level, values).args as never);
    if (message && typeof message === "string") scan.problems.push({ kind: "validate", message });
  }
  stopOnProblems(run, scan);
  asker?.printRepeat(run, leaf, values);
  return values;
}

/** Finishes what `resolveArgs` began. Whatever can be found wrong is found before any question. */
export function review(run: Run, leaf: Level, scan: Scan, values: Values): Promise<Values> {
  if (scan.lost) stopOnProblems(run, scan);
  const hasRules = leaf.chain.some(({ command }) => command.rules);
  if (run.session) keepSession(run, leaf, values);
  if (hasRules) applyImplied(leaf.chain, values);
  const questions = findMissing(run, leaf, scan, values);
  if (hasRules) checkRules(leaf.chain, values, questions, scan.problems);
  stopOnProblems(run, scan);
  return complete(run, leaf, scan, values, questions);
}

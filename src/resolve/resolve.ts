import type { Scan } from "../argv/scan.js";
import { type Arg, envNamesOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { isRequired } from "../parsers/spec.js";
import { whyNotInteractive } from "../process/interactive.js";
import type { Inputs, Raw, Resolved, Values } from "./types.js";
import { parseValue } from "./value.js";

function fromEnv({ host, options }: Run, arg: Arg): Raw | undefined {
  for (const name of envNamesOf(arg, options.envPrefix)) {
    const text = host.env[name];
    if (text && typeof text === "string") return { source: "env", tokens: [text], origin: name };
  }
  return undefined;
}

async function fromDefault({ spec }: Arg): Promise<Resolved> {
  if (spec.fallback) return { value: await spec.fallback.get(), source: "default" };
  return { value: spec.variadic ? [] : null, source: null };
}

/** Parses what the command line, the environment and the config files give, in that order. */
async function readGiven(run: Run, chain: readonly Level[], scan: Scan): Promise<Values> {
  const { problems } = scan;
  const files = run.leaf?.command["~alone"] ? undefined : run.options.config;
  const config = await files?.read(run, chain).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    problems.push({ kind: "error", error });
    return undefined;
  });
  const values: Values = new Map();
  for (const level of chain) {
    const session = level.ancestors.length === 0 ? run.session : undefined;
    for (const arg of level.args) {
      const tokens = scan.given.get(arg);
      const flag: Raw | undefined = tokens && { source: "flag", tokens, origin: null };
      const env = fromEnv(run, arg);
      const raw = flag ?? env ?? config?.get(arg);
      if (arg.spec.secret) {
        for (const each of [flag, env, config?.get(arg)]) {
          for (const token of each?.tokens ?? []) if (token) run.secrets.push(token);
        }
      }
      if (!flag && session && !arg.spec.positional) {
        values.set(arg, { value: session.args[arg.key], source: session.sources[arg.key] ?? null });
      } else if (raw) {
        values.set(arg, { ...raw, value: await parseValue(arg, raw, problems) });
      }
    }
  }
  return values;
}

/** Reports what is required but absent, and returns what can be asked for instead. */
function findMissing(run: Run, chain: readonly Level[], scan: Scan, values: Values): Arg[] {
  const questions: Arg[] = [];
  const { problems } = scan;
  // A value may well be in a config file that could not be read.
  if (problems.some(({ kind }) => kind === "error")) return questions;
  for (const level of chain) {
    for (const arg of level.args) {
      // A subcommand's name stands where its ancestors' positionals would.
      if (values.has(arg) || (arg.spec.positional && level !== run.leaf)) continue;
      if (arg.spec.prompt !== undefined && !whyNotInteractive(run.host, run)) questions.push(arg);
      else if (isRequired(arg.spec) && !problems.some((p) => "arg" in p && p.arg === arg)) {
        problems.push({ kind: "missing", arg });
      }
    }
  }
  return questions;
}

function inputsOf({ args, inherited }: Level, values: Values): Inputs {
  const pick = <Field extends "value" | "source">(field: Field) =>
    Object.fromEntries(
      [...inherited, ...args].map((arg) => [arg.key, (values.get(arg) as Resolved)[field]]),
    );
  return { args: pick("value"), sources: pick("source") };
}

/**
 * Gives every argument on the way to the chosen command its value, or throws one `UsageError` for
 * all that is wrong. Whatever can be found wrong without asking is found before any question.
 */
export async function resolveArgs(
  run: Run,
  chain: readonly Level[],
  scan: Scan,
): Promise<Inputs[]> {
  const { problems } = scan;
  const stopOnProblems = () => {
    if (problems.length > 0) throw lazy.output().usageError(run, scan);
  };
  if (scan.lost) stopOnProblems();

  const rules = chain.some(({ command }) => command.rules) ? lazy.rules() : undefined;
  const values = await readGiven(run, chain, scan);
  rules?.applyImplied(chain, values);
  const questions = findMissing(run, chain, scan, values);
  rules?.checkRules(chain, values, questions, problems);
  stopOnProblems();

  for (const { command, args, path } of chain) {
    if (command.meta.deprecated) lazy.output().warnDeprecated(path.join(" "), command.meta);
    for (const arg of args) {
      if (arg.spec.deprecated && values.get(arg)?.tokens)
        lazy.output().warnDeprecated(arg, arg.spec);
    }
  }

  const asker = questions.length > 0 ? await lazy.ask() : undefined;
  if (asker) {
    await asker.ask(run, questions, values, () => rules?.applyImplied(chain, values));
    rules?.checkRules(chain, values, [], problems);
    stopOnProblems();
  }

  const inputs: Inputs[] = [];
  for (const level of chain) {
    for (const arg of level.args) {
      const resolved = values.get(arg) ?? (await fromDefault(arg));
      values.set(arg, resolved);
      if (arg.spec.secret && typeof resolved.value === "string") run.secrets.push(resolved.value);
    }
    const input = inputsOf(level, values);
    const message = await level.command.validate?.(input.args as never);
    if (message && typeof message === "string") problems.push({ kind: "validate", message });
    inputs.push(input);
  }
  stopOnProblems();
  asker?.printRepeat(run, chain, values);
  return inputs;
}

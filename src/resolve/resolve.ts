import type { Scan } from "../argv/scan.js";
import { type Arg, envNamesOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { isRequired } from "../parsers/spec.js";
import type { Raw, Resolved, Values } from "./types.js";
import { parseValue } from "./value.js";
import { defaultOf } from "./values.js";

/** One pass over a run's arguments. */
interface Pass {
  readonly run: Run;
  readonly leaf: Level;
  readonly scan: Scan;
  readonly values: Values;
  /** What the config files give. */
  files?: ReadonlyMap<Arg, Raw> | undefined;
  /** Whether this pass is not enough, and `review` must go on from it. */
  needsReview: boolean;
}

async function readConfig(pass: Pass): Promise<Values> {
  const { run, leaf, scan } = pass;
  try {
    if (!scan.lost && !leaf.command["~alone"])
      pass.files = await run.options.config?.read(run, leaf.chain);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    scan.problems.push({ kind: "error", error });
  }
  return resolveFrom(pass, 0);
}

/** The first of flag, variable and file. A secret is noted from all three, used or not. */
function firstSource(
  { run, files, values }: Pass,
  arg: Arg,
  flag: Raw | undefined,
): Raw | undefined {
  const found = [flag];
  for (const origin of envNamesOf(arg, run.options.envPrefix)) {
    const text = run.host.env[origin];
    if (text && typeof text === "string") found.push({ source: "env", tokens: [text], origin });
  }
  found.push(files?.get(arg));
  if (arg.spec.secret)
    run.secrets.push(() => [found.map((raw) => raw?.tokens), values.get(arg)?.value]);
  return found.find(Boolean);
}

/** An argument's value from its text or its default. Nothing, if `review` must decide. */
function resolveArg(pass: Pass, arg: Arg): Resolved | undefined {
  const { run, scan } = pass;
  const { spec } = arg;
  const tokens = scan.given.get(arg);
  let raw: Raw | undefined = tokens && { source: "flag", tokens, origin: null };
  if (spec.env || spec.secret || run.options.envPrefix || pass.files)
    raw = firstSource(pass, arg, raw);
  if (raw ? spec.deprecated : spec.prompt || isRequired(spec)) pass.needsReview = true;
  if (raw) return { value: parseValue(arg, raw, scan.problems), ...raw };
  return pass.needsReview || scan.problems.length > 0 ? undefined : defaultOf(arg);
}

function resolveFrom(pass: Pass, at: number): Values | Promise<Values> {
  const { leaf, scan, values } = pass;
  while (at < leaf.all.length && !scan.lost) {
    const arg = leaf.all[at++] as Arg;
    const resolved = resolveArg(pass, arg);
    if (resolved) values.set(arg, resolved);
    if (!(resolved?.value instanceof Promise)) continue;
    return resolved.value.then((value) => {
      values.set(arg, { ...resolved, value });
      return resolveFrom(pass, at);
    });
  }
  const isDone = !pass.needsReview && scan.problems.length === 0;
  return isDone ? values : lazy.review().review(pass.run, leaf, scan, values);
}

/**
 * Gives every argument on the way to the chosen command its value, or throws one `UsageError` for
 * all that is wrong. It returns a promise only if something had to be waited for.
 */
export function resolveArgs(run: Run, leaf: Level, scan: Scan): Values | Promise<Values> {
  const needsReview = leaf.hasChecks || run.session !== undefined;
  const pass: Pass = { run, leaf, scan, values: new Map(), needsReview };
  return run.options.config ? readConfig(pass) : resolveFrom(pass, 0);
}

import type { Scan } from "../argv/scan.js";
import { type Arg, envNamesOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { isRequired } from "../parsers/spec.js";
import type { Raw, Values } from "./types.js";
import { parseValue } from "./value.js";
import { defaultOf } from "./values.js";

type Files = ReadonlyMap<Arg, Raw> | undefined;

function readConfig(run: Run, leaf: Level, { problems, lost }: Scan): Promise<Files> | undefined {
  if (lost || leaf.command["~alone"]) return undefined;
  return run.options.config?.read(run, leaf.chain).catch((error: unknown) => {
    if (!(error instanceof UsageError)) throw error;
    return void problems.push({ kind: "error", error });
  });
}

/** The first of flag, variable and file. A secret is noted from all three, used or not. */
function firstSource(run: Run, arg: Arg, flag: Raw | undefined, files: Files): Raw | undefined {
  const found = [flag];
  for (const origin of envNamesOf(arg, run.options.envPrefix)) {
    const text = run.host.env[origin];
    if (text && typeof text === "string") found.push({ source: "env", tokens: [text], origin });
  }
  found.push(files?.get(arg));
  if (arg.spec.secret)
    found.flatMap((raw) => raw?.tokens ?? []).forEach((text) => void run.hide(text));
  return found.find(Boolean);
}

/**
 * Gives every argument on the way to the chosen command its value, or throws one `UsageError` for
 * all that is wrong. This pass is enough when each has text or a default. Otherwise `review` goes on.
 */
export async function resolveArgs(run: Run, leaf: Level, scan: Scan): Promise<Values> {
  const { problems } = scan;
  const { config, envPrefix } = run.options;
  const files = config && (await readConfig(run, leaf, scan));
  const values: Values = new Map();
  let isDone = !run.session;
  for (let at = 0; at < leaf.chain.length; at++) {
    const { rules, validate, meta } = (leaf.chain[at] as Level).command;
    if (rules || validate || meta.deprecated) isDone = false;
  }
  for (let at = 0; at < leaf.all.length && !scan.lost; at++) {
    const arg = leaf.all[at] as Arg;
    const { spec } = arg;
    const tokens = scan.given.get(arg);
    let raw: Raw | undefined = tokens && { source: "flag", tokens, origin: null };
    if (spec.env || spec.secret || envPrefix || files) raw = firstSource(run, arg, raw, files);
    if (raw ? spec.deprecated : spec.prompt || isRequired(spec) || problems.length) isDone = false;
    if (raw || isDone) {
      const value = await (raw ? parseValue(arg, raw, problems) : defaultOf(run, arg));
      values.set(arg, {
        value,
        source: raw ? raw.source : spec.fallback ? "default" : null,
        tokens: raw?.tokens,
      });
    }
  }
  return isDone && problems.length === 0 ? values : lazy.review().review(run, leaf, scan, values);
}

import type { MaybePromise } from "../../async.js";
import { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { type Arg, envNamesOf } from "../command/arg.js";
import { isRequired } from "../parsers/spec.js";
import { asksForStdin, withoutLineEnd } from "./dash.js";
import { checkProxy } from "./proxy.js";
import type { Call, Raw, Resolved, Values } from "./types.js";
import { parseValue } from "./value.js";
import { defaultOf } from "./values.js";

/** One pass over a call's arguments. */
interface Pass extends Call {
  readonly values: Values;
  /** What the config files give. */
  files?: ReadonlyMap<Arg, Raw> | undefined;
  /** Whether this pass is not enough, and `validateArgs` must go on from it. */
  needsValidation: boolean;
}

async function readConfig(pass: Pass): Promise<Values> {
  const { info, leaf, scan } = pass;
  if (!info.options.config?.read) throw new TypeError("config needs configFile({ name })");
  try {
    if (!scan.hasUnknownCommand && !leaf.command["~alone"])
      pass.files = await info.options.config?.read(info, leaf.chain);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    scan.problems.push({ kind: "error", error });
  }
  return resolveFrom(pass, 0);
}

/** The first of flag, variable and file. A secret is noted from all three, used or not. */
export function firstSource(
  { info, files, values }: Pick<Pass, "info" | "files" | "values">,
  arg: Arg,
  flag: Raw | undefined,
): Raw | undefined {
  const found = [flag];
  for (const origin of envNamesOf(arg, info.options.envPrefix)) {
    const set = info.host.env[origin];
    const text = typeof set === "string" && (arg.spec.secret ? withoutLineEnd(set) : set);
    if (!text) continue;
    if (arg.spec.trusted && !lazy.validation().isTrustedVariable(info, origin)) continue;
    found.push({ source: "env", tokens: [text], origin });
  }
  found.push(files?.get(arg));
  if (arg.spec.secret)
    info.secrets.push(() => [found.map((raw) => raw?.tokens), values.get(arg)?.value]);
  return found.find(Boolean);
}

/** An argument's value from its text or its default. Nothing, if `validateArgs` must decide. */
function resolveArg(pass: Pass, arg: Arg): Resolved | undefined {
  const { info, scan } = pass;
  const { spec } = arg;
  const tokens = scan.given.get(arg);
  let raw: Raw | undefined = tokens && { source: "flag", tokens, origin: null };
  if (spec.env || spec.secret || info.options.envPrefix || pass.files)
    raw = firstSource(pass, arg, raw);
  if (raw ? spec.deprecated : spec.prompt || isRequired(spec)) pass.needsValidation = true;
  // `validateArgs` reads stdin, once nothing else is wrong with the call.
  if (raw && tokens && asksForStdin(spec, tokens)) return { value: undefined, ...raw };
  if (raw) return { value: parseValue(arg, raw, scan.problems), ...raw };
  return pass.needsValidation || scan.problems.length > 0 ? undefined : defaultOf(arg);
}

/**
 * Gives every argument on the way to the chosen command its value, or throws one `UsageError` for
 * all that is wrong. It returns a promise only if something had to be waited for.
 */
export function resolveArgs(call: Call): MaybePromise<Values> {
  let needsValidation = call.leaf.hasChecks || call.rootInputs !== undefined;
  for (const [{ spec }, tokens] of call.scan.given) needsValidation ||= asksForStdin(spec, tokens);
  checkProxy(call.info, call.leaf);
  const pass: Pass = { ...call, values: new Map(), needsValidation };
  return call.info.options.config ? readConfig(pass) : resolveFrom(pass, 0);
}

/** Resolves the arguments in order, from the one at `start`. */
function resolveFrom(pass: Pass, start: number): MaybePromise<Values> {
  const { leaf, scan, values } = pass;
  for (let at = start; at < leaf.all.length && !scan.hasUnknownCommand; at++) {
    const arg = leaf.all[at] as Arg;
    const resolved = resolveArg(pass, arg);
    if (resolved) values.set(arg, resolved);
    if (!(resolved?.value instanceof Promise)) continue;
    return resolved.value.then((value) => {
      values.set(arg, { ...resolved, value });
      return resolveFrom(pass, at + 1);
    });
  }
  // A problem may be a stale saved setting, which does not stop the run.
  if (pass.needsValidation || (pass.files && scan.problems.length > 0))
    return lazy.validation().validateArgs(pass, values);
  if (scan.problems.length > 0) throw lazy.render().usageError(pass.info, leaf, scan);
  return values;
}

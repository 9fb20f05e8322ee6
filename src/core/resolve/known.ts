import type { RunInfo } from "../../system/host/run-info.js";
import type { Problem } from "../argv/problem.js";
import type { Scan } from "../argv/scan.js";
import type { Level } from "../command/level.js";
import { asksForStdin } from "./dash.js";
import { checkProxy } from "./proxy.js";
import { firstSource } from "./resolve.js";
import type { ResolveOptions, Values } from "./types.js";
import { parseValue } from "./value.js";
import { defaultOf } from "./values.js";

/**
 * The values that an unfinished command line has so far, for `withCompletion`. It reports nothing:
 * a bad value or an unusable file is left out, and so is a computed default or a secret
 * that would be read from stdin.
 */
export async function knownArgs(
  outer: RunInfo<ResolveOptions>,
  leaf: Level,
  scan: Scan,
): Promise<Record<string, unknown>> {
  const info = { ...outer, builtins: { ...outer.builtins, ...scan.builtins }, isSilent: true };
  checkProxy(info, leaf);
  const files = await info.options.config?.read(info, leaf.chain, "lenient");
  const values: Values = new Map();
  const known: [string, unknown][] = [];
  for (const arg of [...leaf.inherited, ...leaf.args]) {
    const tokens = scan.given.get(arg);
    if (tokens && asksForStdin(arg.spec, tokens)) continue;
    const flag = tokens && ({ source: "flag", tokens, origin: null } as const);
    const raw = firstSource({ info, files, values }, arg, flag);
    if (!raw && !arg.spec.fallback?.shown) continue;
    const problems: Problem[] = [];
    const value = await (raw ? parseValue(arg, raw, problems) : defaultOf(arg).value);
    if (problems.length === 0) known.push([arg.key, value]);
  }
  return Object.fromEntries(known);
}

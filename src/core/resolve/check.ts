import type { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { Problem } from "../argv/problem.js";
import { startScan } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import type { Raw } from "./types.js";
import { parseValue } from "./value.js";

/** The error that a run would get for this text, if the argument's parser refuses it. */
export async function errorFor(
  info: RunInfo,
  level: Level,
  arg: Arg,
  raw: Raw,
): Promise<UsageError | undefined> {
  if (arg.spec.secret) info.secrets.push(() => raw.tokens);
  const problems: Problem[] = [];
  await parseValue(arg, raw, problems);
  if (problems.length === 0) return undefined;
  return lazy.render().usageError(info, level, { ...startScan([]), problems });
}

import type { Problem } from "../argv/problem.js";
import type { Arg } from "../command/arg.js";
import type { Call, Values } from "./types.js";
import { parseValue } from "./value.js";

function isRefusalOf(arg: Arg, problem: Problem): boolean {
  return (problem.kind === "invalid" || problem.kind === "count") && problem.arg === arg;
}

/** Replaces each saved setting that its parser has refused with the value of the next source. */
export async function replaceStale({ scan }: Call, values: Values): Promise<void> {
  const { problems } = scan;
  for (const [arg, { recheck }] of values) {
    if (!recheck || !problems.some((problem) => isRefusalOf(arg, problem))) continue;
    const others = problems.filter((problem) => !isRefusalOf(arg, problem));
    problems.splice(0, problems.length, ...others);
    const raw = await recheck();
    if (raw) values.set(arg, { ...raw, value: await parseValue(arg, raw, problems) });
    else values.delete(arg);
  }
}

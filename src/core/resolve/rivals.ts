import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { isRequired } from "../parsers/spec.js";
import { applyImplied, depthOf, isGiven, rivalsOf } from "./rules.js";
import type { Values } from "./types.js";
import { defaultOf } from "./values.js";

/** The argument with the highest source among those that have a rival from a higher one. */
function findOutranked(chain: readonly Level[], values: Values): Arg | undefined {
  const given = [...values]
    .filter(([arg]) => isGiven(values, arg))
    .sort(([, a], [, b]) => depthOf(a) - depthOf(b));
  return given.find(([arg, own]) => {
    // A required argument cannot be left without a value, so its conflict is still reported.
    if (isRequired(arg.spec)) return false;
    const rivals = rivalsOf(chain, arg);
    return given.some(
      ([other, theirs]) =>
        rivals.includes(other) &&
        depthOf(theirs) < depthOf(own) &&
        !(arg.spec.trusted && theirs.isUntrusted),
    );
  })?.[0];
}

/** Gives its default back to each argument whose rival comes from a higher source. */
export async function dropOutranked(chain: readonly Level[], values: Values): Promise<void> {
  for (;;) {
    // On a copy, because a value that is dropped must imply nothing.
    const withImplied = new Map(values);
    applyImplied(chain, withImplied);
    const arg = findOutranked(chain, withImplied);
    if (!arg) return;
    const { value, source } = defaultOf(arg);
    values.set(arg, { value: await value, source, isOutranked: true });
  }
}

import type { Problem } from "../argv/problem.js";
import type { Token } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import { convert, finish, type Spec } from "../parsers/spec.js";
import type { Raw } from "./types.js";

function convertToken(spec: Spec, token: Token): unknown {
  return token === null && spec.implicit ? spec.implicit.get() : convert(spec, token ?? "true");
}

function withoutRepeats(spec: Spec, values: unknown[]): unknown[] {
  const seen = new Set<unknown>();
  return values.filter((value) => {
    const text = typeof value === "object" && spec.write !== String;
    const identity = text ? spec.write(value as never) : value instanceof URL ? value.href : value;
    return !seen.has(identity) && seen.add(identity);
  });
}

/**
 * Parses an argument's text into its value. What is wrong with the text is added to `problems`,
 * and the result is then `undefined`.
 */
export async function parseValue(arg: Arg, raw: Raw, problems: Problem[]): Promise<unknown> {
  const { spec } = arg;
  const { tokens, origin } = raw;
  const known = problems.length;
  const attempt = async (text: Token, step: () => unknown) => {
    try {
      return await step();
    } catch (cause) {
      problems.push({ kind: "invalid", arg, text, cause, origin });
      return undefined;
    }
  };
  const last = tokens.at(-1) ?? null;

  if (spec.variadic) {
    const values: unknown[] = [];
    for (const token of tokens) values.push(await attempt(token, () => convertToken(spec, token)));
    if (problems.length > known) return undefined;
    const { min = spec.positional && spec.required !== false ? 1 : 0, max = Infinity } =
      spec.variadic;
    const kept = spec.variadic.unique ? withoutRepeats(spec, values) : values;
    if (kept.length >= min && kept.length <= max) return kept;
    problems.push({ kind: "count", arg, count: kept.length, origin });
    return undefined;
  }

  if (spec.kind === "count") {
    const start = tokens.findLastIndex((token) => token !== null);
    const text = tokens[start] ?? null;
    const bare = tokens.length - 1 - start;
    return attempt(text, () => finish(spec, (spec.read(text ?? "0") as number) + bare));
  }

  if (spec.kind === "record" && !tokens.includes(null)) {
    const parts: unknown[] = [];
    for (const token of tokens) parts.push(await attempt(token, () => spec.read(token as string)));
    if (problems.length > known) return undefined;
    const merged = Object.fromEntries(parts.flatMap((part) => Object.entries(part as object)));
    return attempt(null, () => finish(spec, merged));
  }

  return attempt(last, () => convertToken(spec, last));
}

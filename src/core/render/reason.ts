import type { CoreMessages, Explain } from "../../messages/core.js";
import type { Problem } from "../argv/problem.js";
import { typeNameOf } from "./outline.js";
import { leaks, redact, type Secret } from "./secrets.js";
import { echo } from "./text.js";

const LONGEST_REASON = 400;

/** Why a value was refused, in words that are safe to show. */
export function reasonFor(
  problem: Extract<Problem, { kind: "invalid" | "count" }>,
  m: CoreMessages,
  secrets: readonly Secret[],
): string {
  const { spec } = problem.arg;
  if (problem.kind === "count") {
    const { min = 1, max = Infinity } = spec.variadic ?? {};
    const { count } = problem;
    return count > max ? m.tooManyValues(max, count) : m.tooFewValues(min, count);
  }
  const cause = problem.cause as { explain?: Explain; message?: unknown } | null | undefined;
  const general = m.expectedType(m.typeName(typeNameOf(spec)));
  if (spec.secret && [spec, ...(spec.items ?? [])].some(({ choices }) => choices)) return general;
  if (cause?.explain) return cause.explain(m);

  // Somebody else wrote this message, and it may quote the value: whole, cut or changed.
  const said = typeof cause === "string" ? cause : cause?.message;
  if (!said || typeof said !== "string") return general;
  const hidden = spec.secret && problem.text ? [problem.text, ...secrets] : secrets;
  const reason = echo(redact(said, hidden).replaceAll("\n", " "), LONGEST_REASON);
  return spec.secret && hidden.some((secret) => leaks(reason, secret)) ? general : reason;
}

import { lazy } from "../../lazy.js";
import type { Problem } from "../argv/problem.js";
import type { Token } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import { finish, needsWords, type Spec, valueOfPreset } from "../parsers/spec.js";
import type { Raw } from "./types.js";

function convertToken(spec: Spec, token: Token): unknown {
  if (token === null && spec.implicit) return valueOfPreset(spec.implicit);
  const value = spec.read(token ?? "true");
  return spec.steps ? finish(spec, value) : value;
}

function withoutRepeats(spec: Spec, values: unknown[]): unknown[] {
  const seen = new Set<unknown>();
  return values.filter((value) => {
    const isWritable = typeof value === "object" && spec.write !== String;
    const identity = isWritable ? spec.write(value) : ((value as Date)?.toJSON?.() ?? value);
    return !seen.has(identity) && seen.add(identity);
  });
}

/** An argument's words, each split at its separator. As in a list, the empty text is no value. */
function splitTokens({ variadic }: Spec, tokens: readonly Token[]): readonly Token[] {
  const separator = variadic?.separator;
  if (!separator) return tokens;
  return tokens
    .filter((token) => token !== "")
    .flatMap((token) =>
      token?.includes(separator) ? lazy.formats().split(token, separator) : token,
    );
}

/** Runs one step of parsing, and notes it as a problem if that throws or rejects. */
function attempt(
  arg: Arg,
  raw: Raw,
  problems: Problem[],
  text: Token,
  step?: () => unknown,
): unknown {
  const refused = (cause: unknown) =>
    void problems.push({ kind: "invalid", arg, text, cause, origin: raw.origin });
  try {
    const value = step ? step() : convertToken(arg.spec, text);
    return value instanceof Promise ? value.catch(refused) : value;
  } catch (cause) {
    return refused(cause);
  }
}

/** The values that are made from all of an argument's words: arrays, counts and records. */
async function gather(arg: Arg, raw: Raw, problems: Problem[]): Promise<unknown> {
  const { spec } = arg;
  const { tokens, origin } = raw;
  const { variadic } = spec;
  if (spec.kind === "count" && !variadic) {
    const start = tokens.findLastIndex((token) => token !== null);
    const text = tokens[start] ?? null;
    const count = () => (spec.read(text ?? "0") as number) + tokens.length - 1 - start;
    return attempt(arg, raw, problems, text, () => finish(spec, count()));
  }

  const known = problems.length;
  const parts: unknown[] = [];
  for (const token of splitTokens(spec, tokens)) {
    const read = () =>
      token === null ? spec.implicit && valueOfPreset(spec.implicit) : spec.read(token);
    parts.push(await attempt(arg, raw, problems, token, variadic ? undefined : read));
    // A file can hold half a million bad values, and an error for each would take seconds.
    if (raw.source === "config" && problems.length - known >= 100) break;
  }
  if (problems.length > known) return undefined;
  if (!variadic) {
    const merged =
      parts.length === 1 && tokens[0] !== null
        ? parts[0]
        : Object.fromEntries(parts.flatMap((part) => Object.entries(part as object)));
    return attempt(arg, raw, problems, null, () => finish(spec, merged));
  }
  const { min = needsWords(spec) ? 1 : 0, max = Infinity } = variadic;
  const values = variadic.unique ? withoutRepeats(spec, parts) : parts;
  if (values.length >= min && values.length <= max) return values;
  return void problems.push({ kind: "count", arg, count: values.length, origin });
}

/**
 * Parses an argument's text into its value, or a promise of it. What is wrong with the text is
 * added to `problems`, and the value is then `undefined`.
 */
export function parseValue(arg: Arg, raw: Raw, problems: Problem[]): unknown {
  const { variadic, kind } = arg.spec;
  const last = raw.tokens[raw.tokens.length - 1] as Token;
  const isGathered = variadic || kind === "count" || (kind === "record" && last !== null);
  return isGathered ? gather(arg, raw, problems) : attempt(arg, raw, problems, last);
}

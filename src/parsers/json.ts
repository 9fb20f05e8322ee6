import { parser } from "./chain.js";
import { applySchema, type SafeParseSchema, type Schema, type StandardSchema } from "./create.js";
import { keepsDigits } from "./numbers.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

/** How deep a value may nest. Recursive code such as a schema would overflow the stack on more. */
export const MAX_NESTING = 100;

/** Parses JSON, refusing what is nested too deeply and numbers that would change. */
export function readJson(text: string): unknown {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (inString) at += char === "\\" ? 1 : 0;
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_NESTING) {
      refuse((m) => m.nestedTooDeeply(MAX_NESTING));
    }
  }
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    typeof value !== "number" || keepsDigits(context?.source ?? `${value}`, value)
      ? value
      : refuse((m) => m.wouldRound),
  );
}

/** Any JSON value, nested at most 100 deep. */
export function parseAsJson(): Parser<unknown>;
/** A JSON value that the schema accepts, typed as the schema's output. */
export function parseAsJson<T>(schema: StandardSchema<T>): Parser<T, "async">;
/** A JSON value that `safeParse` accepts, typed as its output. */
export function parseAsJson<T>(schema: SafeParseSchema<T>): Parser<T, "async">;
export function parseAsJson(schema?: Schema<unknown>): unknown {
  const read = schema ? (text: string) => applySchema(schema, readJson(text)) : readJson;
  return parser("json", read, { kind: "json", write: (value) => JSON.stringify(value) });
}

import { andThen } from "../../async.js";
import { lazy } from "../../lazy.js";
import { parser } from "./chain.js";
import type { SafeParseSchema, Schema, StandardSchema } from "./schema-types.js";
import { refuse } from "./spec.js";
import type { Parser, ParserFunctions, ParserMeta } from "./types.js";

/** A sync `parse` does not fit, but must still infer `T`: TypeScript types `serialize` only once. */
type AsyncFunctions<T> = {
  parse: (text: string) => T | null | Promise<T | null>;
  serialize?: (value: T) => string;
} & { parse: (text: string) => Promise<unknown> };

/** Makes a parser from a schema, which receives the text. Its message is shown when it refuses. */
export function createParser<T>(schema: StandardSchema<T>, meta?: ParserMeta): Parser<T, "async">;
/** Makes a parser from an object with `safeParse`, which receives the text. */
export function createParser<T>(schema: SafeParseSchema<T>, meta?: ParserMeta): Parser<T, "async">;
/** Makes a parser from an async function. `null` or a rejection means that the text is invalid. */
export function createParser<T>(
  functions: AsyncFunctions<T>,
  meta?: ParserMeta,
): Parser<T, "async">;
/** Makes a parser from a function. `null` or a throw means that the text is invalid. */
export function createParser<T>(functions: ParserFunctions<T>, meta?: ParserMeta): Parser<T>;
export function createParser(
  source: Schema<unknown> | ParserFunctions<unknown>,
  { typeName = "value", description = "" }: ParserMeta = {},
): unknown {
  if ("~standard" in source || "safeParse" in source) {
    return parser({
      typeName,
      description,
      read: (text) => lazy.formats().applySchema(source, text),
      write: String,
    });
  }
  const accept = (value: unknown) =>
    value === null ? refuse((m) => m.expectedType(typeName)) : value;
  return parser({
    typeName,
    description,
    read: (text) => andThen(source.parse(text), accept),
    write: (value) => (source.serialize ? source.serialize(value) : String(value)),
  });
}

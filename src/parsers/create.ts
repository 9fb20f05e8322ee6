import { parser } from "./chain.js";
import { andThen, refuse } from "./spec.js";
import type { Parser, ParserFunctions, ParserMeta } from "./types.js";

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}
type StandardResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };
type SafeResult<T> = { success: true; data: T } | { success: false; error?: unknown };

/** A schema from any library that implements Standard Schema, such as Zod, Valibot or ArkType. */
export interface StandardSchema<T> {
  readonly "~standard": {
    readonly validate: (value: unknown) => StandardResult<T> | Promise<StandardResult<T>>;
  };
}

/** A schema that reports success or failure from a `safeParse` method. */
export interface SafeParseSchema<T> {
  safeParse(value: string): SafeResult<T> | Promise<SafeResult<T>>;
}

/** Either kind of schema that `createParser` and `parseAsJson` accept. */
export type Schema<T> = StandardSchema<T> | SafeParseSchema<T>;

function refuseIssues(issues: readonly Issue[]): never {
  const lines = issues.map(({ message, path }) => {
    const keys = path?.map((part) => String(typeof part === "object" ? part.key : part));
    return keys?.length ? `${keys.join(".")}: ${message}` : message;
  });
  throw new Error(lines.join("; "));
}

/** Gives the schema's output for `input`, or throws the schema's own message. */
export function applySchema(schema: Schema<unknown>, input: unknown): unknown {
  if ("~standard" in schema) {
    return andThen(schema["~standard"].validate(input), (result: StandardResult<unknown>) =>
      result.issues ? refuseIssues(result.issues) : result.value,
    );
  }
  return andThen(schema.safeParse(input as string), (result: SafeResult<unknown>) => {
    if (result.success) return result.data;
    const issues = (result.error as { issues?: Issue[] } | undefined)?.issues;
    if (Array.isArray(issues)) refuseIssues(issues);
    throw result.error;
  });
}

/** Makes a parser from a schema, which receives the text. Its message is shown when it refuses. */
export function createParser<T>(schema: StandardSchema<T>, meta?: ParserMeta): Parser<T, "async">;
/** Makes a parser from an object with `safeParse`, which receives the text. */
export function createParser<T>(schema: SafeParseSchema<T>, meta?: ParserMeta): Parser<T, "async">;
/** Makes a parser from an async function. `null` or a rejection means that the text is invalid. */
export function createParser<T>(
  functions: { parse: (text: string) => Promise<T | null>; serialize?: (value: T) => string },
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
      read: (text) => applySchema(source, text),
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

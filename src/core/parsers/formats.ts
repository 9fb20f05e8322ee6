import type { BunFile } from "bun";
import { lazy } from "../../lazy.js";
import { parser } from "./chain.js";
import type { SafeParseSchema, Schema, StandardSchema } from "./schema-types.js";
import type { AnyParser, Parser, PathOptions } from "./types.js";

// The parsers whose code, in `formats/`, loads only when a program uses one.

type Item<P> = P extends AnyParser<infer T> ? T : never;
type AsyncIfAny<P> = P extends { "~types": { traits: { async: true } } } ? "async" : never;

/**
 * A `Date` from ISO 8601. A day alone is midnight UTC; a time without an offset is local time.
 * Days that do not exist are refused, and so is `03/04/2026`, which could be March or April.
 */
export const parseAsDate: Parser<Date> = parser({
  typeName: "date",
  kind: "date",
  read: (text) => lazy.formats().readDate(text),
  write: (date: Date) => lazy.formats().writeDate(date),
});

/** Milliseconds, from `1h30m`, `1.5s` or `250ms` (also `d`, `w`). Only `0` may omit its unit. */
export const parseAsDuration: Parser<number> = parser({
  typeName: "duration",
  read: (text) => lazy.formats().readDuration(text),
  write: (milliseconds: number) => lazy.formats().writeDuration(milliseconds),
});

/** Bytes, from `512`, `10MB` (powers of 1000) or `2GiB` (of 1024). `10M` is refused as ambiguous. */
export const parseAsBytes: Parser<number> = parser({
  typeName: "size",
  kind: "number",
  read: (text) => lazy.formats().readBytes(text),
  write: (bytes: number) => lazy.formats().writeBytes(bytes),
});

/** `_Advice` is there for the compiler to quote, where the function is taken for a parser. */
interface JsonFunction<_Advice> {
  /** Any JSON value, nested at most 100 deep. */
  (): Parser<unknown>;
  /** A JSON value that the schema accepts, typed as the schema's output. */
  <T>(schema: StandardSchema<T>): Parser<T, "async">;
  /** A JSON value that `safeParse` accepts, typed as its output. */
  <T>(schema: SafeParseSchema<T>): Parser<T, "async">;
}

/** Makes a parser of JSON: of any value, or of one that a schema accepts. */
export const parseAsJson = jsonParser as JsonFunction<"call it first: parseAsJson()">;

function jsonParser(schema?: Schema<unknown>): Parser {
  const read = (text: string) => {
    const value = lazy.formats().readJson(text);
    return schema ? lazy.formats().applySchema(schema, value) : value;
  };
  return parser({
    typeName: "json",
    kind: "json",
    schema,
    read,
    write: (value) => JSON.stringify(value),
  });
}

/** An array from one word: `a,b,c`. The empty text is `[]`; `\,` keeps a separator in an item. */
export function parseAsList<P extends AnyParser>(
  item: P,
  separator = ",",
): Parser<Item<P>[], AsyncIfAny<P>> {
  return parser(lazy.formats().list(item.spec, separator));
}

/** A fixed number of values from one word, each with its own parser: `3,4`. */
export function parseAsTuple<const P extends readonly AnyParser[]>(
  items: P,
  separator = ",",
): Parser<{ -readonly [K in keyof P]: Item<P[K]> }, AsyncIfAny<P[number]>> {
  return parser(
    lazy.formats().tuple(
      items.map(({ spec }) => spec),
      separator,
    ),
  );
}

/** An object from repeated `key=value` words. One word may also hold many pairs, as a JSON object. */
export function parseAsRecord<P extends AnyParser>(
  value: P,
): Parser<Record<string, Item<P>>, AsyncIfAny<P>> {
  return parser(lazy.formats().record(value.spec));
}

/** `_Advice` is there for the compiler to quote, where the function is taken for a parser. */
interface PathFunction<_Advice> {
  /** A path, as typed but with a leading `~` expanded. */
  (): Parser<string>;
  /** A path, as typed but with a leading `~` expanded, and checked on disk before any hook runs. */
  (options: PathOptions): Parser<string, "async">;
}

/** Makes a parser of paths, which can also check them on disk. */
export const parseAsPath = pathParser as PathFunction<"call it first: parseAsPath()">;

function pathParser(options: PathOptions = {}): Parser<string> {
  const { type } = options;
  const read = (text: string) => lazy.formats().readPath(text, options);
  return parser({ typeName: type ?? "path", kind: "path", pathType: type, read, write: String });
}

/** A `BunFile` to read from. `-` is standard input; any other path must name an existing file. */
export const parseAsInput: Parser<BunFile, "async"> = parser({
  typeName: "file",
  kind: "path",
  pathType: "file",
  read: (text) => lazy.formats().readInput(text),
  write: (file: BunFile) => file.name || "-",
});

import type { StandardSchema } from "../parsers/schema-types.js";
import type { AsMethod } from "./as-method.js";

/** TypeScript reads `"open"` in a returned object as any string, so literals are left to the schema. */
type Widened<T> = unknown extends T
  ? T
  : T extends string
    ? string
    : T extends number
      ? number
      : T extends boolean
        ? boolean
        : T extends (...args: never[]) => unknown
          ? T
          : { readonly [K in keyof T]: Widened<T[K]> };

/** What `run` may return, if a schema has to accept its result, or each item that it yields, as a `T`. */
export type Producing<T> = unknown extends T
  ? unknown
  : Widened<T> | PromiseLike<Widened<T>> | AsyncIterable<Widened<T>> | Generator<Widened<T>>;

/** The result of a `run` that returns `R`, or one item of its stream. */
export type ItemOf<R> =
  Awaited<R> extends AsyncIterable<infer Item> | Generator<infer Item> ? Item : Awaited<R>;

/** One row of a result: an item of a list, or else the result itself. Text is printed as it is. */
export type RowOf<Item> = Item extends readonly (infer Row)[] | ReadonlySet<infer Row>
  ? Row
  : Exclude<Item, string | null | undefined>;

/** The keys that any member of `Row` has. */
export type KeyOf<Row> =
  Row extends ReadonlyMap<infer Key, unknown>
    ? Key & string
    : Row extends object
      ? keyof Row & string
      : never;

/** A table's column: a key of the rows, or a header with a key or a function that gives the cell. */
export type Column<Row = Record<string, unknown>, Key = KeyOf<Row>> =
  Key | { readonly header: string; readonly value: Key | ((row: Row) => unknown) };

interface OutputFields<Row, Accepted, Key> {
  /** The table's columns in order, in place of `text`. `--json` still has every field. */
  columns?: readonly Column<Row, Key>[];
  /** A Standard Schema. The result must pass it, and what it gives is printed under `--json`. */
  schema?: StandardSchema<unknown> & {
    readonly "~standard": { readonly types?: { readonly input: Accepted } | undefined };
  };
}

/** How a command's result is shown and described. For a stream, both are about one item. */
export interface Output<Item = unknown, Accepted = unknown, Key = KeyOf<RowOf<Item>>>
  extends OutputFields<RowOf<Item>, Accepted, Key> {
  /** The text for people. Default: a table for rows, `key: value` for an object, text as it is. */
  text?:
    | ((result: Item) => string)
    | (unknown extends Item ? AsMethod<(result: Item) => string> : never);
}

/** The `Output` of a definition. While `Item` is not known, any function fits as `text`. */
export interface DefinedOutput<Item, Row, Accepted, Key, Escape>
  extends OutputFields<Row, Accepted, Key> {
  /** The text for people. Default: a table for rows, `key: value` for an object, text as it is. */
  text?: ((result: Item) => string) | Escape;
}

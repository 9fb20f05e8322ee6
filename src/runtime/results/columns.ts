import type { Level } from "../../core/command/level.js";
import { DefinitionError } from "../../errors.js";
import { asFields, fieldOf, jsonFormOf } from "./cells.js";

/** A column of `output.columns`, in its one full form. */
export interface TableColumn {
  readonly header: string;
  value(row: unknown): unknown;
  /** Set if a function of the author's gives the cell, which may then have colours. */
  readonly isComputed?: boolean;
}

/** A key that the author named may also be a getter of the row's class. */
function valueAt(row: unknown, key: string): unknown {
  const fields = asFields(jsonFormOf(row)) ?? {};
  if (Object.hasOwn(fields, key) || key in Object.prototype) return fieldOf(fields, key);
  return row instanceof Map ? undefined : Object(row)[key];
}

/** Checks a command's `output.columns`, and gives each column its full form. */
export function columnsOf({ command, path }: Level): TableColumn[] | undefined {
  const { columns, text } = typeof command.output === "object" ? command.output : {};
  if (columns === undefined) return undefined;
  const fail = (problem: string): never => {
    throw new DefinitionError(path.join(" "), "output.columns", problem);
  };
  if (text) fail("text replaces the table, so give either text or columns");
  if (!Array.isArray(columns) || columns.length === 0) fail("expected a list of columns");
  return columns.map((column) => {
    const { header, value } =
      typeof column === "string" ? { header: column, value: column } : Object(column);
    if (typeof header !== "string" || !["string", "function"].includes(typeof value))
      fail("expected each column to be a key, or { header, value }");
    if (typeof value !== "string") return { header, value, isComputed: true };
    return { header, value: (row) => valueAt(row, value) };
  });
}

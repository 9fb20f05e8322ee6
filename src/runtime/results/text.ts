import { withOnlyStyles } from "../../core/render/safe.js";
import { asFields, asList, cell, type Fields, fieldOf, jsonFormOf } from "./cells.js";
import type { TableColumn } from "./columns.js";
import { type Layout, table } from "./table.js";

// The default text of a result.

// If each row brought keys of its own, a table would grow with the square of their number. So beyond
// this many columns, at least this share of its cells has to be filled.
const MANY_COLUMNS = 32;
const LEAST_FILLED = 0.25;

/** A column for each key, for rows that `asFields` gave. */
function columnsForKeys(keys: Iterable<string>): TableColumn[] {
  return [...keys].map((key) => ({ header: key, value: (row) => fieldOf(row as Fields, key) }));
}

/** A column's value as text. Only a cell that the author's function gave keeps its colours. */
function cellOf(value: unknown, { isComputed }: TableColumn, { isColored }: Layout): string {
  const isStyled = isComputed && isColored && typeof value === "string" && value.includes("\x1b[");
  return isStyled ? withOnlyStyles(value) : cell(value);
}

function headersOf(columns: readonly TableColumn[]): string[] {
  return columns.map(({ header }) => cell(header));
}

/** One row as lines of `key: value`. */
function record(row: unknown, columns: readonly TableColumn[], layout: Layout): string {
  const lines = columns.flatMap((column) => {
    const value = column.value(row);
    return value === undefined
      ? []
      : `${cell(column.header)}: ${cellOf(value, column, layout)}`.trimEnd();
  });
  return lines.join("\n");
}

/** A table, or a record for each row where the terminal is too narrow for a table. */
function rowsText(rows: readonly unknown[], columns: readonly TableColumn[], layout: Layout) {
  const cells = columns.map((column) => [
    cell(column.header),
    ...rows.map((row) => cellOf(column.value(row), column, layout)),
  ]);
  return table(cells, layout) ?? rows.map((row) => record(row, columns, layout)).join("\n\n");
}

function recordOfKeys(fields: Fields, layout: Layout): string {
  return record(fields, columnsForKeys(Object.keys(fields)), layout);
}

/** A table of all the rows' keys, or a record for each row if that table would be nearly empty. */
function fieldsText(rows: readonly Fields[], layout: Layout): string {
  const keys = new Set<string>();
  let filled = 0;
  for (const row of rows) {
    for (const key of Object.keys(row)) {
      keys.add(key);
      filled++;
    }
  }
  const isSparse = keys.size > MANY_COLUMNS && filled < keys.size * rows.length * LEAST_FILLED;
  return isSparse
    ? rows.map((row) => recordOfKeys(row, layout)).join("\n\n")
    : rowsText(rows, columnsForKeys(keys), layout);
}

/** Whether a result is a list with nothing in it. */
export function isEmptyList(result: unknown): boolean {
  return asList(jsonFormOf(result))?.length === 0;
}

/** A table for rows, `key: value` for an object, a line each for a list, and text as it is. */
export function textOf(result: unknown, layout: Layout, columns?: readonly TableColumn[]): string {
  if (typeof result === "string") return result;
  if (result === null || result === undefined || isEmptyList(result)) return "";
  if (columns) {
    const rows = asList(result);
    return rows ? rowsText(rows, columns, layout) : record(result, columns, layout);
  }
  const form = jsonFormOf(result);
  const list = asList(form);
  const rows = list?.map((item) => asFields(jsonFormOf(item)));
  if (rows?.every((row) => row !== undefined)) return fieldsText(rows, layout);
  if (list) return list.map(cell).join("\n");
  const fields = asFields(form);
  return fields ? recordOfKeys(fields, layout) : cell(form);
}

/** The lines of a stream whose columns are given. An item that is a list holds several rows. */
function streamOfColumns(layout: Layout, columns: readonly TableColumn[]) {
  let hasHeader = false;
  return (item: unknown): string => {
    if (typeof item === "string") return item;
    const rows = asList(item) ?? (item === null || item === undefined ? [] : [item]);
    const lines = rows.map((row) =>
      columns.map((column) => cellOf(column.value(row), column, layout)).join("\t"),
    );
    if (!hasHeader && lines.length > 0)
      lines.unshift(layout.heading(headersOf(columns).join("\t")));
    hasHeader ||= lines.length > 0;
    return lines.join("\n");
  };
}

/**
 * The lines of a stream whose first row gives the header. A key that appears later gets a column
 * after the others. The header is already printed by then, so such a cell names its own key.
 * Only the first few of those keys keep their column for later rows.
 */
function streamOfKeys({ heading }: Layout) {
  const keys = new Set<string>();
  let inHeader = 0;
  return (item: unknown): string => {
    const fields = asFields(jsonFormOf(item));
    if (!fields) return typeof item === "string" ? item : cell(item);
    const isFirst = keys.size === 0;
    const own = Object.keys(fields);
    for (const key of own) if (isFirst || keys.size < inHeader + MANY_COLUMNS) keys.add(key);
    if (isFirst) inHeader = keys.size;
    const cells = [...keys, ...own.filter((key) => !keys.has(key))].map((key, at) => {
      const text = cell(fieldOf(fields, key));
      return at < inHeader || text === "" ? text : `${cell(key)}: ${text}`;
    });
    const line = cells.join("\t");
    return isFirst && inHeader > 0 ? `${heading([...keys].map(cell).join("\t"))}\n${line}` : line;
  };
}

/** The text of each item of a stream. Its columns cannot be measured ahead, so tabs part them. */
export function streamText(
  layout: Layout,
  columns?: readonly TableColumn[],
): (item: unknown) => string {
  return columns ? streamOfColumns(layout, columns) : streamOfKeys(layout);
}

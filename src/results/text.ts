import { escapeControls } from "../output/text.js";

// The default text of a result.

type ResultRow = Record<string, unknown>;

const GAP = "  ";
/** A column is not cut to less than this, however narrow the terminal. */
const NARROWEST_COLUMN = 4;

/** How a result is laid out: `width` is the terminal's, and unlimited in a pipe. */
export interface Layout {
  readonly width: number;
  readonly heading: (text: string) => string;
}

function asRow(value: unknown): ResultRow | undefined {
  if (value instanceof Map) return Object.fromEntries(value);
  return Object.prototype.toString.call(value) === "[object Object]"
    ? (value as ResultRow)
    : undefined;
}

function asList(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || value instanceof Set ? [...value] : undefined;
}

/** One value on one line, in which nothing can drive a terminal. */
function cell(value: unknown): string {
  if (value === null || value === undefined) return "";
  if (value instanceof Date) return value.toJSON() ?? `${value}`;
  const list = asList(value);
  const isFlat = list?.every((item) => !asRow(item) && !asList(item));
  if (list && isFlat) return list.map(cell).join(", ");
  const isNested = list !== undefined || asRow(value) !== undefined;
  return escapeControls(
    isNested ? Bun.inspect(value, { compact: true }).replace(/\n\s*/g, " ") : String(value),
  );
}

/** The widths that fit: the widest columns give way first. */
function fitted(widths: readonly number[], room: number): number[] {
  const total = (limit: number) => widths.reduce((sum, width) => sum + Math.min(width, limit), 0);
  let limit = Math.min(Math.max(...widths), room);
  while (limit > 1 && total(limit) > room) limit--;
  return widths.map((width) => Math.min(width, Math.max(limit, 1)));
}

function table(rows: readonly ResultRow[], { width, heading }: Layout): string {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  const lines = [keys.map(cell), ...rows.map((row) => keys.map((key) => cell(row[key])))];
  const natural = keys.map((_, at) =>
    lines.reduce((widest, line) => Math.max(widest, Bun.stringWidth(line[at] as string)), 0),
  );
  const room = width - GAP.length * (keys.length - 1);
  // With too many columns for any to be read, each row becomes a list of its own.
  if (room < natural.reduce((sum, each) => sum + Math.min(each, NARROWEST_COLUMN), 0)) {
    return rows.map(fields).join("\n\n");
  }
  const widths = fitted(natural, room);
  const fit = (text: string, at: number) => {
    const limit = widths[at] as number;
    let shown = text;
    // A wide character that starts within the limit can end past it.
    for (let end = limit - 1; Bun.stringWidth(shown) > limit; end--)
      shown = `${Bun.sliceAnsi(text, 0, end)}…`;
    return shown + " ".repeat(Math.max(limit - Bun.stringWidth(shown), 0));
  };
  const [head = "", ...body] = lines.map((line) => line.map(fit).join(GAP).trimEnd());
  return [heading(head), ...body].join("\n");
}

function fields(row: ResultRow): string {
  return Object.entries(row)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${cell(key)}: ${cell(value)}`.trimEnd())
    .join("\n");
}

/** A table for rows, `key: value` for an object, a line each for a list, and text as it is. */
export function textOf(result: unknown, layout: Layout): string {
  if (typeof result === "string") return result;
  const list = asList(result);
  const rows = list?.map(asRow);
  if (rows?.length && rows.every((row) => row !== undefined)) return table(rows, layout);
  const row = asRow(result);
  return list ? list.map(cell).join("\n") : row ? fields(row) : cell(result);
}

/** The same for a stream. Its columns cannot be measured ahead, so tabs part them. */
export function streamText({ heading }: Layout): (item: unknown) => string {
  let keys: string[] | undefined;
  return (item) => {
    const row = asRow(item);
    if (!row) return typeof item === "string" ? item : cell(item);
    const isNew = !keys || Object.keys(row).some((key) => !keys?.includes(key));
    keys = isNew ? Object.keys(row) : (keys as string[]);
    const line = keys.map((key) => cell(row[key])).join("\t");
    return isNew ? `${heading(keys.map(cell).join("\t"))}\n${line}` : line;
  };
}

// Lays out cells in aligned columns.

const GAP = "  ";
/** A column is not cut to less than this, however narrow the terminal. */
const NARROWEST_COLUMN = 4;
/** A cell is an outlier if it is wider than this, and also several times its column's mean. */
const OUTLIER_WIDTH = 80;
const OUTLIER_RATIO = 4;

/** How a result is laid out: `width` is the terminal's, and unlimited in a pipe. */
export interface Layout {
  readonly width: number;
  readonly heading: (text: string) => string;
}

/** The widths of one column. */
interface Measure {
  /** The width at which nothing is cut. */
  readonly most: number;
  /** The width at which only prose is cut. */
  readonly least: number;
}

/** Whether a cell is of no use once it is cut, as an id, a hash, a URL or a path is. */
function mustStayWhole(text: string): boolean {
  const isOneWord = /^[!-~]+$/.test(text);
  const isPath = /^(~|\.{1,2}|[a-z]:)?[\\/]/i.test(text) || /^[^\s/]+\/.*\.\w{1,8}$/.test(text);
  // This finds a date with its time, a list of ids, and a URL or an address in any script.
  const hasOnlyCodes = () => text.split(" ").every((word) => /^[!-~]*\d[!-~]*$|[/@]/.test(word));
  return isOneWord || isPath || (text.length <= 2048 && hasOnlyCodes());
}

function widest(widths: readonly number[]): number {
  return widths.reduce((most, width) => Math.max(most, width), 0);
}

function sum(widths: readonly number[]): number {
  return widths.reduce((total, width) => total + width, 0);
}

/**
 * Measures a column, whose first cell is its header. An outlier that cannot be cut does not count:
 * it overflows its own row, and the other rows are not padded to match it.
 */
function measure(cells: readonly string[], isWhole: (text: string) => boolean): Measure {
  const widths = cells.map((text) => Bun.stringWidth(text));
  const limit = Math.max(OUTLIER_WIDTH, (OUTLIER_RATIO * sum(widths)) / widths.length);
  const areWhole = cells.map((text, at) => at > 0 && isWhole(text));
  const most = widest(widths.filter((width, at) => width <= limit || !areWhole[at]));
  const whole = widest(widths.filter((width, at) => width <= limit && areWhole[at]));
  return { most, least: Math.max(whole, Math.min(most, NARROWEST_COLUMN)) };
}

/** The widths that fit. The widest prose gives way first. */
function fitted(columns: readonly Measure[], room: number): number[] {
  const widthsAt = (limit: number) =>
    columns.map(({ most, least }) => Math.max(Math.min(most, limit), least));
  let limit = Math.min(widest(columns.map(({ most }) => most)), room);
  while (sum(widthsAt(limit)) > room) limit--;
  return widthsAt(limit);
}

function cut(text: string, width: number): string {
  let shown = text;
  // A wide character that starts within the width can end past it.
  for (let end = width - 1; Bun.stringWidth(shown) > width; end--)
    shown = `${Bun.sliceAnsi(text, 0, end)}…`;
  return shown;
}

/** The aligned table, or `undefined` if the terminal is too narrow for what must stay whole. */
export function table(
  headers: readonly string[],
  rows: readonly (readonly string[])[],
  { width, heading }: Layout,
): string | undefined {
  const isWhole = width === Infinity ? () => true : mustStayWhole;
  const columns = headers.map((header, at) =>
    measure([header, ...rows.map((row) => row[at] as string)], isWhole),
  );
  const room = width - GAP.length * (headers.length - 1);
  if (room < sum(columns.map(({ least }) => least))) return undefined;
  const widths = fitted(columns, room);
  const line = (cells: readonly string[], keepsWhole: (text: string) => boolean) =>
    cells
      .map((text, at) => {
        const limit = widths[at] as number;
        const shown = Bun.stringWidth(text) <= limit || keepsWhole(text) ? text : cut(text, limit);
        return shown + " ".repeat(Math.max(limit - Bun.stringWidth(shown), 0));
      })
      .join(GAP)
      .trimEnd();
  return [heading(line(headers, () => false)), ...rows.map((row) => line(row, isWhole))].join("\n");
}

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
  readonly isColored: boolean;
  readonly heading: (text: string) => string;
}

/** The widths of one column. */
interface Measure {
  /** The width of each cell. */
  readonly widths: readonly number[];
  /** The width at which nothing is cut. */
  readonly most: number;
  /** The width at which only prose is cut. */
  readonly least: number;
}

/** Whether a cell is of no use once it is cut, as an id, a hash, a URL or a path is. */
function mustStayWhole(cell: string): boolean {
  const text = Bun.stripANSI(cell);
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
  let most = widths[0] as number;
  let whole = 0;
  for (let at = 1; at < cells.length; at++) {
    const width = widths[at] as number;
    // Only a wider cell can change the measure.
    if (width <= whole) continue;
    const staysWhole = isWhole(cells[at] as string);
    if (width <= limit || !staysWhole) most = Math.max(most, width);
    if (width <= limit && staysWhole) whole = width;
  }
  return { widths, most, least: Math.max(whole, Math.min(most, NARROWEST_COLUMN)) };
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

/**
 * The aligned table, or `undefined` if the terminal is too narrow for what must stay whole. Each column
 * is a list of cells, of which the first is the header.
 */
export function table(
  columns: readonly (readonly string[])[],
  { width, heading }: Layout,
): string | undefined {
  const isWhole = width === Infinity ? () => true : mustStayWhole;
  const measures = columns.map((cells) => measure(cells, isWhole));
  const room = width - GAP.length * (columns.length - 1);
  if (room < sum(measures.map(({ least }) => least))) return undefined;
  const limits = fitted(measures, room);
  // One list of all the pieces is joined once, which is far quicker than joining each line.
  const pieces: string[] = [];
  const spaces: string[] = [];
  let header = "";
  for (let row = 0; row < (columns[0]?.length ?? 0); row++) {
    // Spaces are written only before a cell that has text, so that no line ends in them.
    let owed = 0;
    for (let column = 0; column < columns.length; column++) {
      const text = columns[column]?.[row] as string;
      const limit = limits[column] as number;
      const size = measures[column]?.widths[row] as number;
      const isCut = size > limit && (row === 0 || !isWhole(text));
      const shown = isCut ? cut(text, limit) : text;
      if (shown) {
        spaces[owed] ??= " ".repeat(owed);
        pieces.push(spaces[owed] as string, column < columns.length - 1 ? shown : shown.trimEnd());
        owed = 0;
      }
      owed += Math.max(limit - (isCut ? Bun.stringWidth(shown) : size), 0) + GAP.length;
    }
    if (row === 0) header = heading(pieces.splice(0).join(""));
    pieces.push("\n");
  }
  return header + pieces.join("").slice(0, -1);
}

import type { Host, Stream } from "../../system/host/host.js";

/** One line of a two-column list. Both sides may be coloured. */
export interface Row {
  readonly term: string;
  readonly text: string;
  /** Follow the text. Each stays on one line if it can. */
  readonly notes: readonly string[];
}

const INDENT = "  ";
const GAP = 2;
/** With less room than this beside the terms, each text goes under its term. */
const NARROWEST_TEXT = 24;
const WIDEST_TERM = 34;

/** The terminal's width; for a pipe or a terminal with no size, COLUMNS or 80. */
export function widthOf(host: Host, stream: Stream): number {
  const columns = host.isTerminal(stream) ? host.columns(stream) : undefined;
  return columns || Math.max(Math.trunc(Number(host.env.COLUMNS)), 0) || 80;
}

/** A URL or path overflows instead: broken, it could be neither clicked nor copied. */
function breakUp(piece: string, width: number): string[] {
  // Text that is written without spaces may have a slash too, but not beside an ASCII character.
  const hasPath = /[!-~][/\\]|[/\\][!-~]/.test(piece);
  if (!hasPath) return Bun.wrapAnsi(piece, width, { hard: true, trim: true }).split("\n");
  return piece.includes(" ") ? fill(piece.split(" "), width) : [piece];
}

/** Fills lines with pieces, by display width. Only a piece that is wider than a line is broken. */
function fill(pieces: readonly string[], width: number): string[] {
  const lines: string[] = [];
  let used = Infinity;
  for (const piece of pieces) {
    const size = Bun.stringWidth(piece);
    if (used + 1 + size <= width) {
      lines[lines.length - 1] += ` ${piece}`;
      used += 1 + size;
    } else {
      lines.push(...(size > width ? breakUp(piece, width) : [piece]));
      used = Bun.stringWidth(lines.at(-1) as string);
    }
  }
  return lines;
}

/** Wraps text, keeping its own line breaks and their indentation, and then adds the notes. */
export function wrap(text: string, width: number, notes: readonly string[] = []): string[] {
  const whole = [text, ...notes].join(" ");
  if (text && !text.includes("\n") && Bun.stringWidth(whole) <= width) return [whole];
  const paragraphs = text.split("\n");
  return paragraphs.flatMap((paragraph, at) => {
    const body = paragraph.trimStart();
    const indent = " ".repeat(Math.min(paragraph.length - body.length, width >> 1));
    const words = body ? body.split(" ") : [];
    const pieces = at === paragraphs.length - 1 ? [...words, ...notes] : words;
    const lines = fill(pieces, Math.max(width - indent.length, 2));
    return lines.length > 0 ? lines.map((line) => (indent + line).trimEnd()) : [""];
  });
}

/** Indents and wraps one line, such as a usage line. Its continuations are indented further. */
export function hanging(text: string, width: number): string {
  const fits = Bun.stringWidth(text) + INDENT.length <= width && !text.includes("\n");
  return (
    INDENT + (fits ? text : wrap(text, width - 2 * INDENT.length).join(`\n${INDENT}${INDENT}`))
  );
}

/** The column at which texts start, so that all of a page's lists line up. */
export function textColumn(lists: Iterable<readonly Row[]>, width: number): number {
  let widest = 0;
  for (const rows of lists) {
    for (const { term } of rows) {
      const size = Bun.stringWidth(term);
      if (size <= WIDEST_TERM) widest = Math.max(widest, size);
    }
  }
  const column = INDENT.length + widest + GAP;
  return widest > 0 && width - column >= NARROWEST_TEXT ? column : 0;
}

/** Lays rows out with their texts at `column`, or under their terms if that is 0. */
export function table(rows: readonly Row[], column: number, width: number): string[] {
  const margin = " ".repeat(column || 3 * INDENT.length);
  return rows.map(({ term, text, notes }) => {
    const head = hanging(column ? term : term.trimStart(), width);
    if (!text && notes.length === 0) return head;
    const body = wrap(text, width - margin.length, notes)
      .map((line) => line && margin + line)
      .join("\n");
    const used = Bun.stringWidth(head);
    const isBeside = !head.includes("\n") && column - used >= GAP;
    return isBeside ? head + (body[0] === " " ? body.slice(used) : body) : `${head}\n${body}`;
  });
}

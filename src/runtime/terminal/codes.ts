export const HIDE_CURSOR = "\x1b[?25l";
export const SHOW_CURSOR = "\x1b[?25h";
/** Asks the terminal to put marks around what is pasted. */
export const MARK_PASTES = "\x1b[?2004h";
export const UNMARK_PASTES = "\x1b[?2004l";
/** Erases from the cursor to the end of its line. */
export const ERASE_RIGHT = "\x1b[K";
/** Erases from the cursor to the end of the screen. */
export const ERASE_DOWN = "\x1b[J";

/** Moves the cursor up. A terminal would take a count of 0 for 1. */
export function up(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : "";
}

/**
 * Goes to the start of an empty line, wherever the cursor is. A line's worth of spaces wraps only
 * if the line had already begun, so text that lacks its newline is kept and no line is wasted.
 */
export function freshLine(columns: number): string {
  return `${" ".repeat(columns)}\r${ERASE_RIGHT}`;
}

/**
 * Inserts a line above the cursor's line. The cursor's line keeps its text, and the cursor keeps
 * its column. The first two codes move down and up again, which scrolls the screen if the cursor is
 * on the last row.
 */
export function lineAbove(text: string): string {
  return `\x1bD\x1bM\x1b7\x1b[L\r${text}\x1b8\x1b[B`;
}

/** Draws lines below the cursor's own, and leaves the cursor where it was. */
export function linesBelow(lines: readonly string[]): string {
  const room = "\x1bD".repeat(lines.length) + up(lines.length);
  return `${ERASE_DOWN}${room}\x1b7\r\n${lines.join("\r\n")}\x1b8`;
}

import { ERASE_DOWN, HIDE_CURSOR, SHOW_CURSOR, up } from "../runtime/terminal/codes.js";
import { drawnStream, type Reader, sizeOf, windowSize } from "../runtime/terminal/index.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
const MOVES = /(\n|\x1b\[\??[\d;]*[A-Za-ln-z]|\x1b[78M])/;
/** The last characters of the codes that leave the cursor in its row, and need no record. */
const WITHIN_ROW = "CDGhl";

/**
 * What one of clack's prompts has on the screen. Clack only ever sends the lines that changed, and
 * cannot be asked for the rest, so this follows its writes. They replace whole lines.
 */
export class DrawnPrompt implements Reader {
  private readonly rows = [""];
  private row = 0;
  private isCursorHidden = false;
  /** Set by a code that may have moved the cursor to an unknown row. */
  private isRowUnknown = false;
  private readonly write: (text: string) => void;

  constructor(write: (text: string) => void) {
    this.write = write;
  }

  record(text: string): void {
    for (const [at, part] of text.split(MOVES).entries()) {
      if (at % 2) this.move(part);
      else this.rows[this.row] += part;
    }
  }

  lines(): readonly string[] {
    return this.rows;
  }

  erase(): void {
    // Stale lines of the prompt are better than erasing the output above it.
    this.write(`${up(this.isRowUnknown ? 0 : this.row - this.top())}\r${ERASE_DOWN}`);
  }

  redraw(): void {
    this.write((this.isCursorHidden ? HIDE_CURSOR : "") + this.rows.slice(this.top()).join("\n"));
  }

  /** The first row that has not scrolled out of reach. */
  private top(): number {
    return Math.max(this.rows.length - sizeOf(windowSize(drawnStream())).rows, 0);
  }

  private move(code: string): void {
    const count = Number.parseInt(code.slice(2), 10) || 1;
    const kind = code.at(-1);
    if (code === HIDE_CURSOR || code === SHOW_CURSOR) this.isCursorHidden = code === HIDE_CURSOR;
    else if (kind === "A") this.row = Math.max(this.row - count, this.top());
    else if (kind === "B") this.row = Math.min(this.row + count, this.rows.length - 1);
    else if (kind === "\n") this.rows[++this.row] ??= "";
    else if (kind === "K") this.rows[this.row] = "";
    else if (kind === "J") this.rows.splice(this.row, Infinity, "");
    else if (!WITHIN_ROW.includes(kind as string)) this.isRowUnknown = true;
  }
}

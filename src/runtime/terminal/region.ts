import { ERASE_DOWN, ERASE_RIGHT, freshLine, HIDE_CURSOR, SHOW_CURSOR, up } from "./codes.js";
import { type Sized, sizeOf } from "./output.js";

/** A stream to draw on. */
export interface Surface extends Sized {
  write(text: string): unknown;
}

/**
 * Lines that are redrawn in place. The cursor rests one space after the first line, so a redraw never
 * starts by moving up. If another process has printed in the meantime, its finished lines are
 * therefore not overwritten, and its text stands apart from ours.
 */
export class Region {
  private readonly surface: Surface;
  /** What is on the screen, as it was written. */
  private drawn = "";
  private isCursorHidden = false;
  /** Whether the cursor's line may hold somebody else's text. */
  private isDisplaced = true;

  private readonly echoedBytes: () => number;
  /** What `echoedBytes` gave when the lines were last drawn. */
  private echoed = 0;

  /** `echoedBytes` grows when the user presses Enter, and the terminal moves the cursor down for it. */
  constructor(surface: Surface, echoedBytes = () => 0) {
    this.surface = surface;
    this.echoedBytes = echoedBytes;
  }

  get isDrawn(): boolean {
    return this.drawn !== "";
  }

  /** Shows these lines in place of the last ones. What does not fit the screen is cut off. */
  draw(lines: readonly string[]): void {
    const { columns, rows } = sizeOf(this.surface);
    const fitted = lines
      .slice(-Math.max(rows - 1, 1))
      .map((it) => Bun.sliceAnsi(it, 0, columns - 1));
    const [first] = fitted;
    if (first === undefined) {
      this.erase();
      return;
    }
    const back = `${up(fitted.length - 1)}\x1b[${Bun.stringWidth(first) + 2}G`;
    const frame = `\r${fitted.join(`${ERASE_RIGHT}\r\n`)}${ERASE_DOWN}${back}`;
    const climb = this.undoEnter();
    if (frame === this.drawn && this.isCursorHidden && !climb) return;
    this.startLine();
    this.surface.write((this.isCursorHidden ? "" : HIDE_CURSOR) + climb + frame);
    this.isCursorHidden = true;
    this.drawn = frame;
  }

  /** Removes the lines, and leaves the cursor where they began. */
  erase(): void {
    if (this.isDrawn) this.surface.write(`${this.undoEnter()}\r${ERASE_DOWN}`);
    this.drawn = "";
  }

  /**
   * Erases every line but the first. Another process may have added its own text to the first line.
   */
  abandon(): void {
    if (this.isDrawn) this.surface.write(ERASE_DOWN);
    this.forget();
  }

  /**
   * Records that other output has reached the screen, so the lines drawn earlier must not be
   * erased.
   */
  forget(): void {
    this.drawn = "";
    this.isDisplaced = true;
  }

  /** Moves to an empty line, if other output may have left the cursor's line unfinished. */
  startLine(): void {
    if (this.isDisplaced) this.surface.write(freshLine(sizeOf(this.surface).columns));
    this.isDisplaced = false;
  }

  /**
   * The code that takes the cursor back to the first line, if Enter has moved it since the last frame.
   * It climbs only one row, because the number of presses is not known.
   */
  private undoEnter(): string {
    const before = this.echoed;
    this.echoed = this.echoedBytes();
    return this.isDrawn && this.echoed > before ? up(1) : "";
  }

  showCursor(): void {
    if (this.isCursorHidden) this.surface.write(SHOW_CURSOR);
    this.isCursorHidden = false;
  }
}

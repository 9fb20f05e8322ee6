import { isUsedByChild } from "./children.js";
import { ERASE_DOWN, linesBelow } from "./codes.js";
import { sizeOf } from "./output.js";
import type { Region, Surface } from "./region.js";
import { isInBackground } from "./tty.js";

/** A widget that reads the keyboard and draws itself: a prompt, or the REPL's line. */
export interface Reader {
  /** Erases the reader's lines, and leaves the cursor where they began. */
  erase(): void;
  /** Draws the whole reader again, from the start of an empty line. */
  redraw(): void;
  /**
   * The lines that the reader shows now. A reader that moves the cursor up to redraw needs this
   * method, because it would otherwise draw over a child's output.
   */
  lines?(): readonly string[];
}

/** How often a floating reader is drawn again, in case a child has printed over it. */
const REPAINT_MS = 500;

/**
 * Tracks how a reader is on the screen. When `shown`, the reader draws itself. While a child may
 * print at any moment, the reader is `floating`: the child keeps the cursor's line, and this class
 * draws the reader below that line.
 */
export class ReaderView {
  private state: "hidden" | "shown" | "floating" = "hidden";
  private painted = { frame: "", at: 0 };
  private readonly reader: Reader;
  private readonly surface: Surface;
  private readonly region: Region;

  constructor(reader: Reader, surface: Surface, region: Region) {
    this.reader = reader;
    this.surface = surface;
    this.region = region;
  }

  get isShown(): boolean {
    return this.state === "shown";
  }

  /** Puts the reader on the screen, unless another job or an interactive child has the terminal. */
  refresh(): void {
    if (isInBackground()) this.forget();
    else if (isUsedByChild("interactive")) this.hide();
    else if (isUsedByChild("output") && this.reader.lines) this.float(this.reader.lines());
    else this.show();
  }

  show(): void {
    if (this.isShown) return;
    this.hide();
    this.region.startLine();
    this.state = "shown";
    this.reader.redraw();
  }

  hide(): void {
    if (this.isShown) this.reader.erase();
    if (this.state === "floating") {
      this.surface.write(ERASE_DOWN);
      this.region.forget();
    }
    this.state = "hidden";
  }

  /**
   * Records that another process has used the screen, so the lines drawn earlier must not be
   * erased.
   */
  forget(): void {
    this.state = "hidden";
    this.region.forget();
  }

  private float(lines: readonly string[]): void {
    const frame = linesBelow(lines.slice(-Math.max(sizeOf(this.surface).rows - 1, 1)));
    const isFresh =
      frame === this.painted.frame && performance.now() - this.painted.at < REPAINT_MS;
    if (this.state !== "floating") this.hide();
    else if (isFresh) return;
    this.surface.write(frame);
    this.state = "floating";
    this.painted = { frame, at: performance.now() };
  }
}

import { isUsedByChild } from "./children.js";
import { ERASE_DOWN, linesBelow } from "./codes.js";
import { sizeOf } from "./output.js";
import type { Region, Surface } from "./region.js";
import { isInBackground } from "./tty.js";

/** What reads the keyboard and draws itself: a prompt, or the REPL's line. */
export interface Reader {
  /** Removes what it drew, and leaves the cursor where that began. */
  erase(): void;
  /** Draws it all again, from the start of an empty line. */
  redraw(): void;
  /** What it shows now. Needed if drawing itself moves the cursor up, over a child's lines. */
  lines?(): readonly string[];
}

/** How often a floating reader is drawn again, in case a child has printed over it. */
const REPAINT_MS = 500;

/**
 * Where a reader is. `shown`, it draws itself. While a child may print at any moment it is
 * `floating`: drawn below the cursor's line, which is the child's.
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

  /** Puts it on the screen, unless that is somebody else's. */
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

  /** Says that somebody else has had the screen, so nothing on it is ours to erase. */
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

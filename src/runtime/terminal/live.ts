import { streamOf } from "../../system/os/streams.js";
import { listen } from "../../system/process/listeners.js";
import { drawnStream } from "./device.js";
import { type Display, terminalManager } from "./manager.js";
import { Region, type Surface } from "./region.js";

const FRAME_MS = 80;

/** A display that is being shown. */
export interface Shown {
  /** Draws the display again, after a change. */
  update(): void;
  /** Removes the display, and prints `last` unchanged in its place. */
  finish(last: string): void;
}

/** An animated line. */
export interface LiveLine {
  /** Removes the line, and prints `text` and a newline above the rest, or nothing for `null`. */
  finish(text: string | null): void;
}

/** Options of `liveLine`. */
export interface LiveLineOptions {
  /** Milliseconds between frames. Default: 80. */
  readonly delay?: number | undefined;
  /**
   * The plain line that is printed when a child keeps the animation hidden for long. Default: the
   * first frame.
   */
  readonly summary?: () => string;
  /** Whether the line is a question that waits for an answer at the moment. */
  readonly isQuestion?: () => boolean;
  /** The lines that are drawn above the animated one. `finish` prints them above its text. */
  readonly above?: (() => string[]) | undefined;
  /** Where to draw. Default: the terminal. */
  readonly output?: Surface | undefined;
}

/**
 * Shows a display on a stream that the author supplied. Nothing else is known to write to that
 * stream, so the terminal manager is not involved.
 */
function showOn(output: Surface, display: Display): Shown {
  const region = new Region(output);
  const update = () => region.draw(display.lines());
  const finish = (last: string) => {
    stopListening();
    region.erase();
    region.showCursor();
    output.write(last);
  };
  const stopListening = listen("exit", () => finish(""));
  update();
  return { update, finish };
}

/** Keeps a display below all other output. Without `output`, the caller checks `isLive()` first. */
export function show(display: Display, output?: Surface): Shown {
  const isOurs = (stream: Surface) =>
    (stream === process.stdout || stream === process.stderr) && streamOf(drawnStream()).isTTY;
  if (output && !isOurs(output)) return showOn(output, display);
  terminalManager.add(display);
  return {
    update: terminalManager.refresh,
    finish: (last) => terminalManager.remove(display, last),
  };
}

/**
 * Shows an animated line below any others, cut to the terminal's width. `render` gets
 * the number of the frame. The caller checks `isLive()` first.
 */
export function liveLine(
  render: (tick: number) => string,
  options: LiveLineOptions = {},
): LiveLine {
  const oneLine = (text: string) => text.replace(/\r?\n|[\r\t\v\f]/g, " ");
  const first = render(0);
  const { delay = FRAME_MS, summary = () => first, output, isQuestion } = options;
  const { above = () => [] } = options;
  let tick = 0;
  let line = first;
  const shown = show(
    { lines: () => [...above(), oneLine(line)], summary: () => oneLine(summary()), isQuestion },
    output,
  );
  const timer = setInterval(() => {
    line = render(++tick);
    shown.update();
  }, delay).unref();
  return {
    finish(text) {
      clearInterval(timer);
      const last = text === null ? [] : [...above(), text];
      shown.finish(last.map((each) => `${each}\n`).join(""));
    },
  };
}

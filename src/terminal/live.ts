import { listen } from "../process/listeners.js";
import { type Display, terminalManager } from "./manager.js";
import { Region, type Surface } from "./region.js";

const FRAME_MS = 80;

/** A display that is being shown. */
export interface Shown {
  /** Draws it again, after a change. */
  update(): void;
  /** Removes it, and prints `last` in its place as it is. */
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
  /** Printed above a child that hides the line for long. Default: the first frame. */
  readonly summary?: () => string;
  /** Where to draw. Default: stderr. */
  readonly output?: Surface | undefined;
}

/** Nothing else is known to write to a stream of the author's own, so it needs no owner. */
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
  const isOurs = (output === process.stdout || output === process.stderr) && process.stderr.isTTY;
  if (output && !isOurs) return showOn(output, display);
  terminalManager.add(display);
  return {
    update: terminalManager.refresh,
    finish: (last) => terminalManager.remove(display, last),
  };
}

/**
 * Shows an animated line on stderr, below any others, cut to the terminal's width. `render` gets
 * the number of the frame. The caller checks `isLive()` first.
 */
export function liveLine(
  render: (tick: number) => string,
  options: LiveLineOptions = {},
): LiveLine {
  const oneLine = (text: string) => text.replace(/\r?\n|[\r\t\v\f]/g, " ");
  const first = render(0);
  const { delay = FRAME_MS, summary = () => first, output } = options;
  let tick = 0;
  let line = first;
  const shown = show({ lines: () => [oneLine(line)], summary: () => oneLine(summary()) }, output);
  const timer = setInterval(() => {
    line = render(++tick);
    shown.update();
  }, delay).unref();
  return {
    finish(text) {
      clearInterval(timer);
      shown.finish(text === null ? "" : `${text}\n`);
    },
  };
}

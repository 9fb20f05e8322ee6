import type { Readable, Writable } from "node:stream";
import { Keyboard } from "./keyboard.js";
import { terminalManager } from "./manager.js";
import { canRedraw, screen } from "./output.js";
import type { Takes } from "./paste.js";
import type { Reader } from "./reader.js";

/** Options of `takeTurn`. */
export interface TurnOptions {
  /**
   * Makes the reader that draws on stderr, given a function that writes there. Leave it out to draw
   * elsewhere.
   */
  readonly reader?:
    | ((write: (text: string) => void) => Reader & { record?(text: string): void })
    | undefined;
  /**
   * The kind of keyboard input that the reader accepts. Leave it out to read from something else.
   */
  readonly takes?: Takes | undefined;
  /** Called if the terminal closes. */
  onHangUp(): void;
}

/** The period in which one prompt or REPL line has the terminal. */
export interface Turn {
  /** Stands for stdin. */
  readonly input: Readable | undefined;
  /** Stands for stderr. */
  readonly output: Writable;
  /** Waits a moment for the Enter that often follows an answer of one letter. */
  absorbEnter(signal: AbortSignal): Promise<void> | undefined;
  /** Gives the terminal back. */
  end(): void;
}

/** Gives the terminal to a prompt or to the REPL's line, with streams to use in place of the real ones. */
export function takeTurn({ reader: makeReader, takes, onHangUp }: TurnOptions): Turn {
  const reader = canRedraw()
    ? makeReader?.((text) => terminalManager.surface.write(text))
    : undefined;
  const view = reader && terminalManager.addReader(reader);
  const keyboard = takes && new Keyboard(takes, view, onHangUp);
  const output = screen((text) => {
    reader?.record?.(text);
    if (!view || view.isShown) terminalManager.surface.write(text);
    else queueMicrotask(terminalManager.refresh);
  });
  const onResize = () => output.emit("resize");
  process.stderr.on("resize", onResize);
  let isOver = false;
  return {
    input: keyboard?.input,
    output,
    absorbEnter: (signal) => keyboard?.absorbEnter(signal),
    end() {
      if (isOver) return;
      isOver = true;
      process.stderr.off("resize", onResize);
      keyboard?.close();
      if (view) terminalManager.removeReader(view);
    },
  };
}

import type { Readable, Writable } from "node:stream";
import { streamOf } from "../../system/os/streams.js";
import { drawnStream, windowSize } from "./device.js";
import { Keyboard } from "./keyboard.js";
import { terminalManager } from "./manager.js";
import { canRedraw, screen, sizeOf } from "./output.js";
import type { Takes } from "./paste.js";
import type { Reader } from "./reader.js";
import { discardTypedKeys } from "./tty.js";

/** Options of `takeTurn`. */
export interface TurnOptions {
  /**
   * Makes the reader that draws on the terminal, given a function that writes there. Leave it out to draw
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
  /** Stands for the terminal. */
  readonly output: Writable;
  /**
   * Starts to follow the program's other output, and the terminal's size. That is slow the first
   * time, so call it just after the reader has drawn its first frame.
   */
  watch(): void;
  /** Waits a moment for the Enter that often follows an answer of one letter. */
  absorbEnter(signal: AbortSignal): Promise<void> | undefined;
  /** Gives the terminal back. */
  end(): void;
}

/** Gives the terminal to a prompt or to the REPL's line, with streams to use in place of the real ones. */
export function takeTurn({ reader: makeReader, takes, onHangUp }: TurnOptions): Turn {
  // Keys pressed under a spinner were not meant for a question that nobody had seen yet.
  if (takes && takes !== "commands" && terminalManager.hasDrawnDisplay) discardTypedKeys();
  const reader = canRedraw()
    ? makeReader?.((text) => terminalManager.surface.write(text))
    : undefined;
  const view = reader && terminalManager.addReader(reader);
  const keyboard = takes && new Keyboard(takes, view, onHangUp);
  const stream = drawnStream();
  const output = screen(stream, (text) => {
    reader?.record?.(text);
    if (!view || view.isShown) terminalManager.surface.write(text);
    else queueMicrotask(terminalManager.refresh);
  });
  const onResize = () => output.emit("resize");
  const sizeNow = () => Object.values(sizeOf(windowSize(stream))).join();
  const firstSize = sizeNow();
  let isOver = false;
  return {
    input: keyboard?.input,
    output,
    watch() {
      if (isOver) return;
      terminalManager.watchOutput();
      streamOf(stream).on("resize", onResize);
      // The window may have changed while the stream was being built.
      if (sizeNow() !== firstSize) onResize();
    },
    absorbEnter: (signal) => keyboard?.absorbEnter(signal),
    end() {
      if (isOver) return;
      isOver = true;
      streamOf(stream).off("resize", onResize);
      keyboard?.close();
      if (view) terminalManager.removeReader(view);
    },
  };
}

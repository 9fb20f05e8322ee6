import type { Writable } from "node:stream";
import { usesColor } from "../../system/host/color.js";
import { currentHost, type Stream } from "../../system/host/host.js";
import { displayStream, isCI } from "../../system/host/interactive.js";
import { currentRunInfo } from "../lifecycle/current.js";
import { drawnStream, windowSize, writeTo } from "./device.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
const CODES = /\x1b\[[\d;?]*([A-Za-z])/g;

/** A stream that may know its size. */
export interface Sized {
  readonly columns?: number | undefined;
  readonly rows?: number | undefined;
}

/**
 * A terminal's size. A terminal that reports no size, as on a serial line or in some containers,
 * counts as 80 by 24.
 */
export function sizeOf({ columns, rows }: Sized): { columns: number; rows: number } {
  return { columns: columns || 80, rows: rows || 24 };
}

/** Whether a stream is a terminal on which things can be redrawn. */
export function canRedraw(stream: Stream = drawnStream()): boolean {
  const host = currentHost();
  return host.isTerminal(stream) && host.env.TERM !== "dumb";
}

/** Whether a stream is a terminal that somebody is watching, on which things can be redrawn. */
export function isLive(stream: Stream = drawnStream()): boolean {
  return canRedraw(stream) && !isCI(currentHost());
}

/** Whether the `ACCESSIBLE` variable asks for output that holds still, for a screen reader. */
export function isAccessible(): boolean {
  return !["", "0", "false"].includes(currentHost().env.ACCESSIBLE ?? "");
}

/**
 * A stand-in for stdout or stderr, for clack to draw on. Clack chooses colour by looking at stdout.
 * So this drops colour codes if `stream` has no colour, and cursor codes if `stream` is no
 * terminal. The remaining text goes to `deliver`. It has only what clack and readline use of a
 * stream, because `node:stream` is slow to load.
 */
export function screen(
  stream: Stream = displayStream(currentRunInfo()),
  deliver: (text: string) => unknown = (text) => writeTo(stream, text),
): Writable {
  const keepsMoves = currentHost().isTerminal(stream);
  const isColored = usesColor(currentRunInfo(), stream);
  const keep = (code: string, kind: string) =>
    (kind === "m" ? isColored : keepsMoves) ? code : "";
  const output = Object.assign(new (process.getBuiltinModule("node:events").EventEmitter)(), {
    write(text: string) {
      deliver(isColored && keepsMoves ? text : text.replace(CODES, keep));
      return true;
    },
  }) as unknown as Writable;
  if (!keepsMoves) return output;
  return Object.defineProperties(output, {
    isTTY: { value: isLive(stream) },
    columns: { get: () => sizeOf(windowSize(stream)).columns },
    rows: { get: () => sizeOf(windowSize(stream)).rows },
  });
}

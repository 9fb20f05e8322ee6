import type { Writable } from "node:stream";
import { usesColor } from "../host/color.js";
import { currentHost } from "../host/host.js";
import { isCI } from "../host/interactive.js";
import { currentSettings } from "../lifecycle/current.js";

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

/** Whether stderr is a terminal on which things can be redrawn. */
export function canRedraw(): boolean {
  const host = currentHost();
  return host.isTerminal(2) && host.env.TERM !== "dumb";
}

/** Whether stderr is a terminal that somebody is watching, on which things can be redrawn. */
export function isLive(): boolean {
  return canRedraw() && !isCI(currentHost());
}

/** Whether the `ACCESSIBLE` variable asks for output that holds still, for a screen reader. */
export function isAccessible(): boolean {
  return !["", "0", "false"].includes(currentHost().env.ACCESSIBLE ?? "");
}

/**
 * A stream that stands for stderr, for clack to draw on. Clack chooses colour by looking at stdout.
 * So this stream drops colour codes if stderr has no colour, and cursor codes if stderr is no
 * terminal. The remaining text goes to `deliver`.
 */
export function screen(
  deliver: (text: string) => unknown = (text) => process.stderr.write(text),
): Writable {
  const keepsMoves = currentHost().isTerminal(2);
  const isColored = usesColor(currentSettings(), 2);
  const output = new (process.getBuiltinModule("node:stream").Writable)({
    decodeStrings: false,
    write(text: string, _encoding, done) {
      // biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
      const codes = /\x1b\[[\d;?]*([A-Za-z])/g;
      const keep = (code: string, kind: string) =>
        (kind === "m" ? isColored : keepsMoves) ? code : "";
      deliver(String(text).replace(codes, keep));
      done();
    },
  });
  if (!keepsMoves) return output;
  return Object.defineProperties(output, {
    isTTY: { value: isLive() },
    columns: { get: () => sizeOf(process.stderr).columns },
    rows: { get: () => sizeOf(process.stderr).rows },
  });
}

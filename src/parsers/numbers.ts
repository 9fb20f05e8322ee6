import { parser } from "./chain.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

const NUMBER = { kind: "number" } as const;

// A loop, because a program's first regular expression costs more than the rest of its parsing.
function isWhole(text: string): boolean {
  const digits = text[0] === "-" || text[0] === "+" ? text.slice(1) : text;
  for (const char of digits) if (char < "0" || char > "9") return false;
  return digits !== "";
}

function readInteger(text: string): number {
  if (!isWhole(text)) refuse((m) => m.expectedInteger);
  return Number.isSafeInteger(+text) ? +text || 0 : refuse((m) => m.wouldRound);
}

/** Whether the text is written as a decimal number: `-5`, `.5`, `1e3`. */
export function isDecimal(text: string): boolean {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text);
}

function significantDigits(text: string): string {
  return /[1-9](\d*[1-9])?/.exec(text.replace(/[.]|e.*/gi, ""))?.[0] ?? "";
}

/** Whether a `number` keeps every digit of the decimal `text`. */
export function keepsDigits(text: string, value: number): boolean {
  const digits = significantDigits(text);
  const precise = value.toPrecision(Math.min(digits.length || 1, 100));
  return (
    Number.isFinite(value) &&
    (digits === significantDigits(String(value)) || digits === significantDigits(precise))
  );
}

/** A whole decimal number that a `number` holds exactly. */
export const parseAsInteger: Parser<number> = parser("integer", readInteger, NUMBER);

/** A finite decimal number. Text with more digits than a `number` keeps is refused. */
export const parseAsFloat: Parser<number> = parser(
  "number",
  (text) => {
    if (!isDecimal(text)) refuse((m) => m.expectedNumber);
    return keepsDigits(text, +text) ? +text : refuse((m) => m.wouldRound);
  },
  { ...NUMBER, write: (value: number) => (Object.is(value, -0) ? "-0" : String(value)) },
);

/** A whole decimal number of any size. */
export const parseAsBigInt: Parser<bigint> = parser(
  "integer",
  (text) => (isWhole(text) ? BigInt(text) : refuse((m) => m.expectedInteger)),
  NUMBER,
);

/** A TCP or UDP port, from 1 to 65535. */
export const parseAsPort: Parser<number> = parser(
  "port",
  (text) => (isWhole(text) && +text >= 1 && +text <= 65535 ? +text : refuse((m) => m.expectedPort)),
  NUMBER,
);

/** How often the flag was given: `-vvv` is 3, absent is 0. `--verbose=2` sets the count. */
export const parseAsCount: Parser<number, "filled"> = parser(
  "count",
  (text) => (isWhole(text) && text[0] !== "-" ? readInteger(text) : refuse((m) => m.expectedCount)),
  { kind: "count", fallback: { get: () => 0 } },
);

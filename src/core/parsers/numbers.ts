import { lazy } from "../../lazy.js";
import { parser } from "./chain.js";
import { isDecimal } from "./decimal.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

// A loop, because a program's first regular expression costs more than the rest of its parsing.
function isWhole(text: string): boolean {
  const start = text[0] === "-" || text[0] === "+" ? 1 : 0;
  let at = start;
  while (text.charAt(at) >= "0" && text.charAt(at) <= "9") at++;
  return at === text.length && at > start;
}

function readInteger(text: string): number {
  if (!isWhole(text)) refuse((m) => m.expectedInteger);
  return Number.isSafeInteger(+text) ? +text || 0 : refuse((m) => m.wouldRound);
}

/** Up to 15 digits always fit, which spares most runs the full check. */
function exactly(text: string): number {
  const isShort = text.length <= 15 && !text.toLowerCase().includes("e");
  return isShort || lazy.formats().keepsDigits(text, +text) ? +text : refuse((m) => m.wouldRound);
}

function numeric<T>(typeName: string, read: (text: string) => T): Parser<T> {
  const write = (value: T) => (Object.is(value, -0) ? "-0" : String(value));
  return parser({ typeName, kind: "number", read, write });
}

/** A whole decimal number that a `number` holds exactly. */
export const parseAsInteger: Parser<number> = numeric("integer", readInteger);

/** A finite decimal number. Text with more digits than a `number` keeps is refused. */
export const parseAsFloat: Parser<number> = numeric("number", (text) =>
  isDecimal(text) ? exactly(text) : refuse((m) => m.expectedNumber),
);

/** A whole decimal number of any size. */
export const parseAsBigInt: Parser<bigint> = numeric("integer", (text) =>
  isWhole(text) ? BigInt(text) : refuse((m) => m.expectedInteger),
);

/** A TCP or UDP port, from 1 to 65535. */
export const parseAsPort: Parser<number> = numeric("port", (text) =>
  isWhole(text) && +text >= 1 && +text <= 65535 ? +text : refuse((m) => m.expectedPort),
);

/** How often the flag was given: `-vvv` is 3, absent is 0. `--verbose=2` sets the count. */
export const parseAsCount: Parser<number, "filled"> = parser({
  typeName: "count",
  kind: "count",
  read: (text) =>
    isWhole(text) && text[0] !== "-" ? readInteger(text) : refuse((m) => m.expectedCount),
  write: String,
  fallback: { value: 0 },
});

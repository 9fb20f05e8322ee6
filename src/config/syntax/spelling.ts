import { keepsDigits } from "../../core/formats/digits.js";
import { isDecimal } from "../../core/parsers/decimal.js";

/** An unquoted value whose meaning depends on the argument that gets it: `1.10`, `010`, `TRUE`. */
export class Spelled {
  readonly text: string;
  /** What the format takes it for. To YAML, `1_000` is a string. */
  readonly type: "number" | "boolean" | "date" | "string";
  /** Whether the file leaves open if this number is octal or decimal. See `flagOctal`. */
  mayBeOctal = false;
  #plain: string | undefined;

  constructor(text: string, type: Spelled["type"], plain?: string) {
    this.text = text;
    this.type = type;
    this.#plain = plain;
  }

  /** The value as it would usually be written: `1.1`, `10`, `true`. */
  get plain(): string {
    this.#plain ??= plainNumber(this.text);
    return this.#plain;
  }
}

/** This many digits always fit in a `number`. */
const SAFE_DIGITS = 15;
/** Changing the base of a longer number would take seconds. */
const MOST_DIGITS = 4096;

/** Digits that a `number` would lose are kept, for the argument's parser to judge. */
function plainNumber(text: string): string {
  const bare = text.replaceAll("_", "").toLowerCase();
  const sign = bare[0] === "-" ? "-" : "";
  const digits = sign || bare[0] === "+" ? bare.slice(1) : bare;
  if (bare.length > MOST_DIGITS) return bare;
  if (bare.length <= SAFE_DIGITS && /^[+-]?[\d.]+$/.test(bare)) return `${+bare}`;
  if (/^0[xob]/.test(digits)) return sign + BigInt(digits);
  if (/^\d+$/.test(digits)) return `${BigInt(bare)}`;
  return isDecimal(bare) && keepsDigits(bare, +bare) ? `${+bare}` : bare;
}

/** The numbers of all three formats, so that each reads the habits of the other two. */
const NUMBER =
  /^[+-]?(0x[\da-f][\da-f_]*|0o[0-7][0-7_]*|0b[01][01_]*|(\d[\d_]*(\.[\d_]*)?|\.\d[\d_]*)(e[+-]?\d[\d_]*)?)$/i;

/**
 * Flags a number such as `0755`, which some tools read as 493 and others as 755. JSON and TOML forbid
 * the zero, and YAML 1.1 differs from 1.2. `07` and `09` are not flagged, since each has one reading.
 */
export function flagOctal<T>(value: T): T {
  if (value instanceof Spelled) {
    value.mayBeOctal = /^[+-]?0+[1-7][0-7]+$/.test(value.text.replaceAll("_", ""));
  }
  return value;
}

/** Whether this is one of the digits 0 to 9. */
export function isDigit(char: string): boolean {
  return char >= "0" && char <= "9";
}

/** An unquoted word as a number or boolean, if it is one. */
export function readLiteral(word: string): number | boolean | Spelled | undefined {
  const first = word.charAt(0);
  if (isDigit(first) || first === "-" || first === "+" || first === ".") {
    if (Number.isFinite(+word) && `${+word}` === word) return +word;
    return NUMBER.test(word) ? new Spelled(word, "number") : undefined;
  }
  if (word === "true" || word === "false") return word === "true";
  if (word === "True" || word === "TRUE") return new Spelled(word, "boolean", "true");
  if (word === "False" || word === "FALSE") return new Spelled(word, "boolean", "false");
  return undefined;
}

import { keepsDigits } from "../formats/digits.js";
import { echo } from "../output/text.js";
import { isDecimal } from "../parsers/numbers.js";
import type { Spec } from "../parsers/spec.js";
import type { Table } from "./parse.js";
import { refuseFile } from "./problem.js";
import { Spelled } from "./spelling.js";

/** Where a value stands. */
export interface Place {
  readonly file: string;
  /** The words of the file that start with a digit, as dates do. */
  readonly words: ReadonlySet<string>;
  readonly key: string;
}

/** `1_000`, `0x1F` or `True` in plain form. Digits that a number would lose are kept for the parser. */
function plainForm({ text }: Spelled): string {
  const bare = text.replaceAll("_", "").toLowerCase();
  if (/^[+-]?0[xob]/.test(bare))
    return (bare[0] === "-" ? "-" : "") + BigInt(bare.replace(/^[+-]/, ""));
  if (/^[+-]?\d+$/.test(bare)) return `${BigInt(bare)}`;
  return isDecimal(bare) && keepsDigits(bare, +bare) ? `${+bare}` : bare;
}

function toJson(value: unknown, place: Place): string {
  if (value instanceof Spelled) {
    // `01234` is more likely a postcode than a number.
    if (/^0\d/.test(value.text))
      refuseFile(place.file, (m) => m.configNeedsQuotes(echo(place.key)));
    return plainForm(value);
  }
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, place)).join(",")}]`;
  if (typeof value === "number") return `${value}`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${[...value].map(([key, item]) => `${JSON.stringify(key)}:${toJson(item, place)}`).join(",")}}`;
}

function toText(value: unknown, spec: Spec, place: Place): string {
  const { kind, items = [], join } = spec;
  const key = echo(place.key);
  if (typeof value === "string") return value;
  if (kind === "json") return toJson(value, place);
  if (join && Array.isArray(value)) {
    return join(value.map((item, at) => toText(item, items[at] ?? (items[0] as Spec), place)));
  }
  if (kind === "record" && value instanceof Map) {
    const pairs = [...(value as Table)].map(([k, item]) => [
      k,
      toText(item, items[0] as Spec, place),
    ]);
    return JSON.stringify(Object.fromEntries(pairs));
  }
  if (kind === "list")
    return (join as NonNullable<typeof join>)([toText(value, items[0] as Spec, place)]);
  if (value === null || Array.isArray(value) || value instanceof Map) {
    refuseFile(place.file, (m) => m.configWrongShape(key));
  }

  const text = value instanceof Spelled ? plainForm(value) : String(value);
  if (kind === "number" || kind === "count" || kind === "boolean" || kind === "date") return text;
  // For anything else the spelling matters: as text, 1.10 is not 1.1.
  const isText = spec.typeName === "string" || spec.choices;
  if (value instanceof Spelled && !isText) return value.text;
  const isAsWritten =
    value instanceof Spelled
      ? value.text === text
      : typeof value !== "object" || place.words.has(text);
  return isAsWritten ? text : refuseFile(place.file, (m) => m.configNeedsQuotes(key));
}

/** A config value as the words that would give it on the command line, for the same parser. */
export function toTokens(value: unknown, spec: Spec, place: Place): string[] {
  const isMany = Array.isArray(value) && (spec.variadic || spec.kind === "record");
  return (isMany ? value : [value]).map((each) => toText(each, spec, place));
}

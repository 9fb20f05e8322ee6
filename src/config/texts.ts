import type { Spec } from "../core/parsers/spec.js";
import { lazy } from "../lazy.js";
import { type Cause, refuseFile } from "./problem.js";
import { pairWord } from "./records.js";
import { type Base, rebase } from "./relative.js";
import { NO_BREAK_SPACE } from "./syntax/scanner.js";
import { Spelled } from "./syntax/spelling.js";
import { type KeyPath, showPath, type Table, type Value } from "./syntax/tree.js";

/** Where a value stands. */
export interface Place {
  /** It grows and shrinks as the value is walked. */
  readonly path: (string | number)[];
  readonly base: Base | undefined;
}

/** Refuses a value, naming its innermost key, and its place if that key holds a list. */
function refuseAt(path: KeyPath, cause: (key: string) => Cause): never {
  const keyCount = path.findLastIndex((step) => typeof step === "string") + 1;
  const explain = cause(showPath(path.slice(0, keyCount)));
  const item = path[keyCount];
  refuseFile((m) => (typeof item === "number" ? m.configInItem(explain(m), item + 1) : explain(m)));
}

function refuseUnquoted(path: KeyPath): never {
  refuseAt(path, (key) => (m) => m.configNeedsQuotes(key));
}

/** For a value that cannot be right: names a no-break space in it, which nobody could see. */
export function refuseNoBreakSpace(value: Value, path: KeyPath): void {
  if (typeof value === "string" && NO_BREAK_SPACE.test(value)) {
    refuseAt(path, (key) => (m) => m.configNoBreakSpaceIn(key));
  }
}

/** Converts each item of a list, with `place` at that item. */
function mapItems(
  items: readonly Value[],
  place: Place,
  convert: (item: Value, place: Place, at: number) => string,
): string[] {
  return items.map((item, at) => {
    place.path.push(at);
    const text = convert(item, place, at);
    place.path.pop();
    return text;
  });
}

function toJsonObject(
  table: Table,
  place: Place,
  convert: (item: Value, place: Place) => string,
): string {
  let pairs = "";
  for (const key of table.keys()) {
    place.path.push(key);
    pairs += `${pairs && ","}${JSON.stringify(key)}:${convert(table.get(key) as Value, place)}`;
    place.path.pop();
  }
  return `{${pairs}}`;
}

function toJson(value: Value, place: Place): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return `${value}`;
  if (Array.isArray(value)) return `[${mapItems(value, place, toJson).join(",")}]`;
  if (value instanceof Map) return toJsonObject(value, place, toJson);
  if (value.type === "string") return JSON.stringify(value.text);
  if (value.type === "date") return JSON.stringify(value.plain);
  // `01234` is more likely a postcode than a number.
  return /^0\d/.test(value.text) ? refuseUnquoted(place.path) : plainOf(value, place.path);
}

function plainOf(value: Spelled, path: KeyPath): string {
  return value.mayBeOctal ? refuseAt(path, (key) => (m) => m.configLeadingZero(key)) : value.plain;
}

function spelledText(value: Spelled, spec: Spec, { path }: Place): string {
  const { kind } = spec;
  if (kind === "number" || kind === "count" || kind === "boolean") return plainOf(value, path);
  if (value.type === "string") return value.text;
  if (spec.isNegatable && value.type === "boolean") return value.plain;
  if (kind === "date") return value.plain;
  // As text, 1.10 is not 1.1. Any other parser gets the spelling, and can judge for itself.
  const isText = spec.typeName === "string" || spec.choices;
  return isText && value.text !== value.plain ? refuseUnquoted(path) : value.text;
}

function checkString(text: string, { kind, choices }: Spec, { path }: Place): void {
  const isWord = kind === "number" || kind === "count" || kind === "boolean" || kind === "date";
  const isBrokenPair = kind === "record" && text[0] !== "{" && !text.includes("=");
  if (isBrokenPair || ((isWord || choices?.includes(text) === false) && text !== text.trim())) {
    refuseNoBreakSpace(text, path);
  }
}

function toText(value: Value, spec: Spec, place: Place): string {
  const { kind, items, join } = spec;
  const first = items?.[0] as Spec;
  if (typeof value === "string") {
    checkString(value, spec, place);
    return place.base ? rebase(value, spec, place.base) : value;
  }
  if (kind === "json") return toJson(value, place);
  if (join && Array.isArray(value)) {
    return join(mapItems(value, place, (item, _, at) => toText(item, items?.[at] ?? first, place)));
  }
  if (kind === "record" && value instanceof Map) {
    return toJsonObject(value, place, (item) => JSON.stringify(toText(item, first, place)));
  }
  if (kind === "list" && join) return join([toText(value, first, place)]);
  if (value === null || Array.isArray(value) || value instanceof Map) {
    refuseAt(place.path, (key) => (m) => m.configWrongShape(key));
  }
  const text = value instanceof Spelled ? spelledText(value, spec, place) : `${value}`;
  return place.base ? rebase(text, spec, place.base) : text;
}

/** Up to this many, each pair of a record is its own word. That is slower than one word for all. */
const MOST_PAIR_WORDS = 1000;

/** A record's pairs as words, so that an error quotes one pair and not the whole table. */
function toPairWords(table: Table, item: Spec, { path, base }: Place): string[] {
  return [...table].map(([key, value]) =>
    pairWord(key, toText(value, item, { path: [...path, key], base })),
  );
}

/** A config value as the words that would give it on the command line, for the same parser. */
export function toTokens(value: Value, spec: Spec, place: Place): string[] {
  const { kind, variadic, items } = spec;
  if (variadic?.separator) {
    // Such a word will be split as a list's is, and an item that holds the separator must survive.
    return [toText(value, lazy.formats().list(spec, variadic.separator), place)];
  }
  if (Array.isArray(value) && (variadic || kind === "record")) {
    return mapItems(value, place, (item) => toText(item, spec, place));
  }
  const isRecord = kind === "record" && !variadic && value instanceof Map;
  return isRecord && value.size > 0 && value.size <= MOST_PAIR_WORDS
    ? toPairWords(value, items?.[0] as Spec, place)
    : [toText(value, spec, place)];
}

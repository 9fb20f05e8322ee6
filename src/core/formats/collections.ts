import { all, andThen } from "../../async.js";
import { convert, refuse, type Spec } from "../parsers/spec.js";
import { readJson } from "./json.js";

function trailingBackslashes(text: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === "\\") count++;
  return count;
}

/**
 * Backslashes are special only before a separator, so `C:\a,C:\b` needs no escaping. There, each
 * pair stands for one backslash, and an odd one makes the separator part of the item.
 */
export function split(text: string, separator: string): string[] {
  const pieces = text.split(separator);
  if (!text.includes("\\")) return pieces;
  const last = pieces.pop() as string;
  const items: string[] = [];
  let item = "";
  for (const piece of pieces) {
    const count = trailingBackslashes(piece);
    item += piece.slice(0, piece.length - Math.ceil(count / 2));
    if (count % 2) {
      item += separator;
    } else {
      items.push(item);
      item = "";
    }
  }
  return [...items, item + last];
}

function joiner(separator: string): (texts: readonly string[]) => string {
  const double = (text: string) => text + "\\".repeat(trailingBackslashes(text));
  const isPlain = (text: string) => !text.includes(separator) && !text.endsWith("\\");
  return (texts) =>
    texts.every(isPlain)
      ? texts.join(separator)
      : texts
          .map((text, index) =>
            text
              .split(separator)
              .map((piece, at, { length }) =>
                at === length - 1 && index === texts.length - 1 ? piece : double(piece),
              )
              .join(`\\${separator}`),
          )
          .join(separator);
}

/** A collection is secret or trusted if any of its items is. */
function marksOf(items: readonly Spec[]): { secret: boolean; trusted: boolean } {
  return { secret: items.some((item) => item.secret), trusted: items.some((item) => item.trusted) };
}

/** The parser of `a,b,c`. */
export function list(spec: Spec, separator: string): Spec {
  const join = joiner(separator);
  const read = (text: string) =>
    text === "" ? [] : all(split(text, separator).map((each) => convert(spec, each)));
  const write = (values: unknown[]) => join(values.map((value) => spec.write(value)));
  const typeName = `${spec.choices?.join("|") ?? spec.typeName}${separator}...`;
  return { typeName, kind: "list", ...marksOf([spec]), items: [spec], read, write, join };
}

/** The parser of `3,4`. */
export function tuple(items: readonly Spec[], separator: string): Spec {
  const join = joiner(separator);
  const read = (text: string) => {
    const texts = split(text, separator);
    if (texts.length !== items.length) refuse((m) => m.expectedTuple(items.length, separator));
    return all(items.map((spec, at) => convert(spec, texts[at] as string)));
  };
  const write = (values: unknown[]) => join(items.map((spec, at) => spec.write(values[at])));
  const typeName = items.map((spec) => spec.typeName).join(separator);
  return {
    typeName,
    kind: "tuple",
    ...marksOf(items),
    items,
    read,
    write,
    join,
  };
}

function readPairs(text: string): [string, string][] {
  if (text[0] === "{") {
    const table = readJson(text) as Record<string, unknown>;
    const textOf = (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value));
    return Object.keys(table).map((key) => [key, textOf(table[key])]);
  }
  const at = text.indexOf("=");
  return at > 0 ? [[text.slice(0, at), text.slice(at + 1)]] : refuse((m) => m.expectedPair);
}

function writePairs(spec: Spec, record: Record<string, unknown>): string {
  const pairs = Object.entries(record).map(([key, value]) => [key, spec.write(value)] as const);
  const [only] = pairs;
  return only && pairs.length === 1 && /^[^{=][^=]*$/.test(only[0])
    ? only.join("=")
    : JSON.stringify(Object.fromEntries(pairs));
}

/** The parser of `key=value`. It reads one word; resolving merges the words. */
export function record(spec: Spec): Spec {
  const readPair = ([key, text]: [string, string]) =>
    andThen(convert(spec, text), (parsed) => [key, parsed]);
  const read = (text: string) => andThen(all(readPairs(text).map(readPair)), Object.fromEntries);
  const write = (record: Record<string, unknown>) => writePairs(spec, record);
  return {
    typeName: `key=${spec.typeName}`,
    kind: "record",
    ...marksOf([spec]),
    items: [spec],
    read,
    write,
  };
}

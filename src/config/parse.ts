import { extname } from "node:path";
import { MAX_NESTING } from "../formats/json.js";
import { echo } from "../output/text.js";
import { refuseFile } from "./problem.js";
import { MAX_BYTES, readText } from "./read.js";
import { type Disguise, disguiseScalars } from "./spelling.js";

/** Keys and their values: strings, numbers, booleans, null, `Spelled`, dates, arrays and tables. */
export type Table = Map<string, unknown>;

interface Format {
  readonly name: string;
  readonly parse: (text: string) => unknown;
  /** Finds the end of each key, in a format whose parser lets a repeated key replace the first. */
  readonly keyEnd?: RegExp;
}

/** Bun ignores whatever follows the first value, and refuses an empty file. In an array, neither. */
function parseJson(text: string): unknown {
  const values = Bun.JSONC.parse(`[${text}\n]`) as unknown[];
  return values.length > 1 ? values : values[0];
}

const JSONC: Format = { name: "JSON", parse: parseJson, keyEnd: /(?<=[^\s\\"':,[{])(?=["']\s*:)/g };
const YAML: Format = {
  name: "YAML",
  parse: Bun.YAML.parse,
  keyEnd: /(?<=[^\s\\"':,?[\]{}-])(?=["']?[ \t]*:\s)/g,
};

/** The formats, by file extension. */
export const FORMATS: Readonly<Record<string, Format>> = {
  ".json": JSONC,
  ".jsonc": JSONC,
  ".toml": { name: "TOML", parse: Bun.TOML.parse },
  ".yaml": YAML,
  ".yml": YAML,
};

/** Each YAML merge copies a table while parsing, before anything can be counted. */
const MAX_MERGES = 1000;
const KEY_MARK = "\ue000";

function failureOf(format: Format, text: string): Error | undefined {
  try {
    format.parse(text);
    return undefined;
  } catch (error) {
    return error as Error;
  }
}

/** Bun's errors have no position, so this finds the shortest start of the file with the same one. */
function lineOf(format: Format, text: string, { message }: Error): number {
  const lines = text.trimEnd().split("\n");
  let [low, high] = [1, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (failureOf(format, lines.slice(0, middle).join("\n"))?.message === message) high = middle;
    else low = middle + 1;
  }
  return low;
}

function parseOrRefuse(file: string, format: Format, text: string): unknown {
  try {
    return format.parse(text);
  } catch (thrown) {
    const error = thrown as Error;
    if (/alias(ing|es)|memory/i.test(error.message)) refuseFile(file, (m) => m.configTooExpanded);
    if (error instanceof RangeError) refuseFile(file, (m) => m.configTooDeep(MAX_NESTING));
    // Only the parser's own words are kept: what it quotes from the file could be a secret.
    const [, detail = ""] =
      /error: (Unexpected\b|Cannot redefine \w+ '[\w.-]*'|(?:[A-Za-z ]|"\W")*)/.exec(
        error.message,
      ) ?? [];
    const line = lineOf(format, text, error);
    const reason = detail.replace(/ but found.*|^Unexpected$/, "").trim();
    refuseFile(file, (m) => m.configSyntax(format.name, line, reason));
  }
}

/** Copies parsed data into tables, within the limits. An alias counts each time that it is used. */
function toTree(file: string, parsed: unknown, disguise: Disguise): unknown {
  let room = 2 * MAX_BYTES;
  const visit = (value: unknown, depth: number): unknown => {
    room -= typeof value === "string" ? value.length + 1 : 2;
    if (room < 0) refuseFile(file, (m) => m.configTooExpanded);
    if (typeof value === "string") return disguise.string(value);
    if (typeof value === "number") return disguise.number(value);
    if (typeof value !== "object" || value === null || Symbol.toStringTag in value) return value;
    if (depth > MAX_NESTING) refuseFile(file, (m) => m.configTooDeep(MAX_NESTING));
    if (Array.isArray(value)) return value.map((item) => visit(item, depth + 1));
    const table: Table = new Map();
    for (const [marked, item] of Object.entries(value)) {
      const key = (visit(marked, depth) as string).split(KEY_MARK, 1)[0] as string;
      if (table.has(key) && key !== "<<") refuseFile(file, (m) => m.configDuplicate(echo(key)));
      table.set(key, visit(item, depth + 1));
    }
    return table;
  };
  return visit(parsed, 1);
}

/** Parses the file once more with every key made unique, to see the ones that were repeated. */
function refuseDuplicates(file: string, format: Format, disguise: Disguise): void {
  if (!format.keyEnd) return;
  let count = 0;
  const text = disguise.text.replace(format.keyEnd, () => KEY_MARK + (count++).toString(36));
  if (!failureOf(format, text)) toTree(file, format.parse(text), disguise);
}

/** Reads a config file as data. Nothing in it is ever run. */
export function parseFile(file: string): { table: Table; words: ReadonlySet<string> } {
  const format =
    FORMATS[extname(file).toLowerCase()] ??
    refuseFile(file, (m) => m.configUnknownFormat(Object.keys(FORMATS)));
  const text = readText(file);
  if (format === YAML && text.split(/<<\s*:/).length > MAX_MERGES + 1) {
    refuseFile(file, (m) => m.configTooExpanded);
  }
  if (
    format.name === "TOML" &&
    new RegExp(`^[ \\t[]*(?:[\\w-]+\\.){${MAX_NESTING}}`, "m").test(text)
  ) {
    refuseFile(file, (m) => m.configTooDeep(MAX_NESTING));
  }
  const disguise = disguiseScalars(text);
  const table = toTree(file, parseOrRefuse(file, format, disguise.text) ?? {}, disguise);
  if (!(table instanceof Map)) refuseFile(file, (m) => m.configNotTable);
  refuseDuplicates(file, format, disguise);
  return { table, words: new Set(text.match(/\d[\w:.+-]*/g)) };
}

import { refuseFile } from "../problem.js";
import { readLiteral, Spelled } from "./spelling.js";
import { MAX_BYTES, type Table, type Value } from "./tree.js";

function resolveUntagged(text: string): Value {
  if (text === "" || text === "~" || text === "null" || text === "Null" || text === "NULL")
    return null;
  const value = readLiteral(text);
  if (value instanceof Spelled && value.type === "number") {
    // YAML 1.2 dropped these, so they are numbers only to an argument that wants one.
    return /_|^[+-]?0[bBOX]/.test(text) ? new Spelled(text, "string") : value;
  }
  if (value !== undefined || text.length > 5 || text.at(-4) !== ".") return value ?? text;
  if (/^\.(nan|NaN|NAN)$/.test(text)) return new Spelled(text, "number", "NaN");
  if (!/^[+-]?\.(inf|Inf|INF)$/.test(text)) return text;
  return new Spelled(text, "number", text[0] === "-" ? "-Infinity" : "Infinity");
}

const TYPES = new Map([
  ["!!null", "null"],
  ["!!bool", "boolean"],
  ["!!int", "number"],
  ["!!float", "number"],
]);

/** What an unquoted scalar means. With a tag that is unknown or does not fit, it is a string. */
export function resolveScalar(text: string, tag: string | undefined): Value {
  const value = resolveUntagged(text);
  if (tag === undefined) return value;
  if (text === "") return tag === "!!str" || tag === "!" ? "" : null;
  const wanted = TYPES.get(tag);
  if (value instanceof Spelled) {
    const type = value.type === "string" ? "number" : value.type;
    return type === wanted ? value : text;
  }
  return (value === null ? "null" : typeof value) === wanted ? value : text;
}

/** The `<<` merges of one file. */
export class Merges {
  /** The keys that each table has only from a merge, and so may still set itself. */
  private readonly borrowed = new Map<Table, Set<string>>();
  /** A merge copies a table while parsing, before the size of the whole can be checked. */
  private room = MAX_BYTES;

  /** Gives `table` the keys of `value` that it lacks. False if `value` is not for merging. */
  merge(table: Table, value: Value): boolean {
    if (!(value instanceof Map) && !Array.isArray(value)) return false;
    const borrowed = this.borrowed.get(table) ?? new Set();
    this.borrowed.set(table, borrowed);
    for (const source of value instanceof Map ? [value] : value) {
      this.room -= source instanceof Map ? source.size + 1 : 1;
      if (this.room < 0) refuseFile((m) => m.configTooExpanded);
      if (!(source instanceof Map)) continue;
      for (const [key, item] of source) {
        if (table.has(key)) continue;
        table.set(key, item);
        borrowed.add(key);
      }
    }
    return true;
  }

  /** Whether `table` may set a key that it already has. It may do so once. */
  override(table: Table, key: string): boolean {
    return this.borrowed.get(table)?.delete(key) ?? false;
  }
}

import { readLiteral, Spelled } from "./spelling.js";
import { MAX_EXPANDED, refuseExpansion, type Table, type Value } from "./tree.js";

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

const STANDARD_PREFIX = "tag:yaml.org,2002:";
const STANDARD_NAMES = new Set(
  "str int float bool null map seq merge timestamp binary set omap pairs".split(" "),
);

/** The short form of a tag that YAML defines, such as `!!str`. Any other tag gives `undefined`. */
export function standardTag(
  written: string,
  prefixes: ReadonlyMap<string, string>,
): string | undefined {
  if (written === "!") return written;
  let full = written.slice(2, -1);
  if (!written.startsWith("!<")) {
    const handle = written.slice(0, written.lastIndexOf("!") + 1);
    const prefix = prefixes.get(handle) ?? (handle === "!!" ? STANDARD_PREFIX : handle);
    full = prefix + written.slice(handle.length);
  }
  const name = full.slice(STANDARD_PREFIX.length);
  return full.startsWith(STANDARD_PREFIX) && STANDARD_NAMES.has(name) ? `!!${name}` : undefined;
}

const TYPES = new Map([
  ["!!null", "null"],
  ["!!bool", "boolean"],
  ["!!int", "number"],
  ["!!float", "number"],
]);

/** What an unquoted scalar means. With a tag that does not fit, it is a string. */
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

/** Each merge copies a table while parsing, before the size of the whole can be checked. */
const MAX_MERGES = 1000;

/** The `<<` merges of one file. */
export class Merges {
  /** For each table that has a merge, the keys that it set itself. */
  private readonly ownKeys = new Map<Table, Set<string>>();
  private count = 0;
  private room = MAX_EXPANDED;

  /** Gives `table` the keys of `value` that it lacks. False if `value` is not for merging. */
  merge(table: Table, value: Value): boolean {
    if (!(value instanceof Map) && !Array.isArray(value)) return false;
    if (++this.count > MAX_MERGES) refuseExpansion();
    if (!this.ownKeys.has(table)) this.ownKeys.set(table, new Set(table.keys()));
    for (const source of value instanceof Map ? [value] : value) {
      this.spend(1);
      if (!(source instanceof Map)) continue;
      source.forEach((item, key) => {
        this.spend(key.length + 2);
        if (!table.has(key)) table.set(key, item);
      });
    }
    return true;
  }

  private spend(size: number): void {
    this.room -= size;
    if (this.room < 0) refuseExpansion();
  }

  /** Notes that `table` sets `key` itself, which overrides a merge. False if it has done so before. */
  claim(table: Table, key: string): boolean {
    const own = this.count > 0 ? this.ownKeys.get(table) : undefined;
    if (!own) return !table.has(key);
    if (own.has(key)) return false;
    own.add(key);
    return true;
  }
}

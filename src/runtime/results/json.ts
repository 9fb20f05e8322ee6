import { CliError } from "../../errors.js";
import type { resultMessages } from "../../messages/results.js";

type ResultMessages = typeof resultMessages;

/** A value that `JSON.stringify` writes as it is. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** What stands for a value in JSON, one level deep. `undefined` if it has no form. */
function formOf(value: object): unknown {
  if (value instanceof Uint8Array) return value.toBase64();
  if (value instanceof Date) return value.toJSON() ?? undefined;
  if (value instanceof Set) return [...value];
  if (value instanceof Map) {
    const isNamed = [...value.keys()].every(
      (key) => typeof key !== "object" && typeof key !== "symbol",
    );
    const object = isNamed ? Object.fromEntries(value) : undefined;
    // The keys 1 and "1" would be the same.
    return object && Object.keys(object).length === value.size ? object : undefined;
  }
  if (value instanceof Error) {
    return { name: value.name, message: value.message, code: (value as { code?: unknown }).code };
  }
  // A promise, a blob or a regular expression would come out as {}.
  const isData =
    Array.isArray(value) || Object.prototype.toString.call(value) === "[object Object]";
  return isData ? value : undefined;
}

/** Converts a result. It throws for any part that JSON would drop or change in silence. */
export function toJson(result: unknown, m: ResultMessages): Json {
  const path: (string | number)[] = [];
  const parents = new Set<object>();
  const refuse = (what: string): never => {
    const place = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
    throw Object.assign(new CliError(m.notJson(`result${place}`, what)), {
      code: "INVALID_RESULT",
    });
  };
  const inside = (key: string | number, value: unknown) => {
    path.push(key);
    const json = convert(value);
    path.pop();
    return json;
  };
  const convert = (value: unknown): Json => {
    if (value === null || value === undefined) return null;
    if (typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "bigint") return `${value}`;
    if (typeof value === "number") return Number.isFinite(value) ? value : refuse(`${value}`);
    if (typeof value !== "object") return refuse(`a ${typeof value}`);
    if (parents.has(value)) return refuse(m.circularValue);
    const own =
      value instanceof Date || value instanceof Uint8Array
        ? undefined
        : (value as { toJSON?: unknown }).toJSON;
    const form: unknown = typeof own === "function" ? own.call(value) : formOf(value);
    if (form === undefined)
      return refuse(value instanceof Date ? `${value}` : `a ${value.constructor?.name}`);
    parents.add(value);
    let json: Json;
    if (form !== value) {
      json = convert(form);
    } else if (Array.isArray(value)) {
      json = Array.from(value, (item, at) => inside(at, item));
    } else {
      const fields = Object.entries(value).filter(([, field]) => field !== undefined);
      json = Object.fromEntries(fields.map(([key, field]) => [key, inside(key, field)]));
    }
    parents.delete(value);
    return json;
  };
  return convert(result);
}

import { escapeControls } from "../../core/render/text.js";

// What a value in a result looks like to people: a row, a list, or the text of one cell.

/** An object's fields. Read them with `fieldOf`, which ignores inherited ones. */
export type Fields = Record<string, unknown>;

/** What `toJSON` gives, if the value has it. Dates and bytes have a text of their own. */
export function jsonFormOf(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date || value instanceof Uint8Array) return value;
  return "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : value;
}

/** The fields of an object or a map, and `undefined` for any other value. */
export function asFields(value: unknown): Fields | undefined {
  if (value instanceof Map) return Object.fromEntries(value);
  return Object.prototype.toString.call(value) === "[object Object]"
    ? (value as Fields)
    : undefined;
}

/** The items of an array or a set, and `undefined` for any other value. */
export function asList(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || value instanceof Set ? [...value] : undefined;
}

/** A field's value. A row with no `constructor` of its own must not show that of `Object`. */
export function fieldOf(fields: Fields, key: string): unknown {
  return Object.hasOwn(fields, key) ? fields[key] : undefined;
}

/** A copy in which `toJSON` is applied at every depth. `copies` keeps a cycle a cycle. */
function deepJsonForm(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (copies.has(value)) return copies.get(value);
  const form = jsonFormOf(value);
  const list = asList(form);
  const parts = list ?? asFields(form);
  if (!parts) return form;
  const copy = list ? [] : {};
  copies.set(value, copy);
  for (const [key, part] of Object.entries(parts))
    Object.defineProperty(copy, key, { value: deepJsonForm(part, copies), enumerable: true });
  return copy;
}

function isNested(value: unknown): boolean {
  return asList(value) !== undefined || asFields(value) !== undefined;
}

/** One value on one line, in which nothing can drive a terminal. */
export function cell(value: unknown): string {
  if (typeof value === "string") return escapeControls(value);
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  const form = typeof value === "object" ? deepJsonForm(value) : value;
  if (form === null || form === undefined) return "";
  if (form instanceof Date) return form.toJSON() ?? `${form}`;
  if (Array.isArray(form) && !form.some(isNested)) return form.map(cell).join(", ");
  return escapeControls(
    isNested(form) ? Bun.inspect(form, { compact: true }).replace(/\n\s*/g, " ") : String(form),
  );
}

import { MAX_NESTING } from "../../core/formats/json.js";
import { echo, withoutValue } from "../../core/render/text.js";
import { refuseFile } from "../problem.js";
import { Spelled } from "./spelling.js";

/** What a config file holds, whatever its format. A `number` is one whose spelling is its value's. */
export type Value = string | number | boolean | null | Spelled | Value[] | Table;

/** Keys and their values. */
export type Table = Map<string, Value>;

/** The keys, and the places in lists, that lead to a value. */
export type KeyPath = readonly (string | number)[];

/** The tables and lists that a YAML alias repeats. */
export const ALIASED: WeakSet<object> = new WeakSet();

/** The largest config file. */
export const MAX_BYTES = 1024 * 1024;

/** The most text that a file's aliases may expand it to. */
export const MAX_EXPANDED = 2 * MAX_BYTES;

/** A path as a message shows it: `servers[0].port`. */
export function showPath(path: KeyPath): string {
  const steps = path.map((step, at) =>
    typeof step === "number" ? `[${step}]` : (at > 0 ? "." : "") + echo(withoutValue(step)),
  );
  return steps.join("");
}

/** The number of the line that holds this offset. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

/** Refuses a file for its depth. */
export function refuseDepth(): never {
  refuseFile((m) => m.configTooDeep(MAX_NESTING));
}

/** Refuses a file for what its aliases make of it. */
export function refuseExpansion(): never {
  refuseFile((m) => m.configTooExpanded);
}

/** Refuses a tree that is too deep or too large. An alias counts each time that it is used. */
export function checkLimits(root: Value): void {
  let room = MAX_EXPANDED;
  const visit = (value: Value, depth: number): void => {
    room -= typeof value === "string" ? value.length + 1 : 2;
    if (room < 0) refuseExpansion();
    if (typeof value !== "object" || value === null) return;
    if (value instanceof Spelled) {
      room -= value.text.length - 2;
    } else if (depth > MAX_NESTING) {
      refuseDepth();
    } else if (Array.isArray(value)) {
      for (const item of value) visit(item, depth + 1);
    } else {
      for (const key of value.keys()) {
        room -= key.length + 1;
        visit(value.get(key) as Value, depth + 1);
      }
    }
  };
  visit(root, 1);
}

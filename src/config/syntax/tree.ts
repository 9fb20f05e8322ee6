import { MAX_NESTING } from "../../formats/json.js";
import { echo } from "../../output/text.js";
import { refuseFile } from "../problem.js";
import type { Spelled } from "./spelling.js";

/** What a config file holds, whatever its format. A `number` is one whose spelling is its value's. */
export type Value = string | number | boolean | null | Spelled | Value[] | Table;

/** Keys and their values. */
export type Table = Map<string, Value>;

/** The keys, and the places in lists, that lead to a value. */
export type KeyPath = readonly (string | number)[];

/** The largest config file. Its aliases may expand it to twice this. */
export const MAX_BYTES = 1024 * 1024;

/** A path as a message shows it: `servers[0].port`. */
export function showPath(path: KeyPath): string {
  const steps = path.map((step, at) =>
    typeof step === "number" ? `[${step}]` : (at > 0 ? "." : "") + echo(step),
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

/** Refuses a tree that is too deep or too large. An alias counts each time that it is used. */
export function checkLimits(root: Value): void {
  let room = 2 * MAX_BYTES;
  const visit = (value: Value, depth: number): void => {
    const isObject = typeof value === "object" && value !== null;
    const text = isObject && "text" in value ? value.text : value;
    room -= typeof text === "string" ? text.length + 1 : 2;
    if (room < 0) refuseFile((m) => m.configTooExpanded);
    if (!isObject || "text" in value) return;
    if (depth > MAX_NESTING) refuseDepth();
    if (value instanceof Map) for (const key of value.keys()) visit(key, depth);
    for (const item of value.values()) visit(item, depth + 1);
  };
  visit(root, 1);
}

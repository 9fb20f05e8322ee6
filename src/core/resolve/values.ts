import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { valueOfPreset } from "../parsers/spec.js";
import type { Inputs, Resolved, Values } from "./types.js";

/** What an argument is when no source gives it a value. That may still be a promise. */
export function defaultOf({ spec }: Arg): Resolved {
  if (spec.fallback) return { value: valueOfPreset(spec.fallback), source: "default" };
  return { value: spec.variadic ? [] : null, source: null };
}

/** Whether an object loses nothing when its fields are copied: it has no class and no getter. */
export function isCopyable(value: object): boolean {
  const fields = Object.values(Object.getOwnPropertyDescriptors(value));
  return value.constructor === Object && !fields.some(({ get }) => get);
}

/** What one command's hooks are told: its own arguments, and its ancestors' global ones. */
export function inputsOf(level: Level, values: Values): Inputs {
  // Without a prototype, even `__proto__` is an ordinary key. The copies are plain objects again.
  const args = Object.create(null);
  const sources = Object.create(null);
  for (const arg of [...level.inherited, ...level.args]) {
    const { value, source } = values.get(arg) as Resolved;
    args[arg.key] = value;
    sources[arg.key] = source;
  }
  return { args: { ...args }, sources: { ...sources } };
}

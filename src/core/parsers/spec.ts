import { andThen } from "../../async.js";
import type { Explain } from "../../messages/core.js";

/** A value that needs no parsing: a default, or what a bare flag stands for. */
export interface Preset {
  /** The value, or a function that gives it. */
  readonly value: unknown;
  /** The value as first declared, with the parser of that time. Absent if it is computed. */
  readonly shown?: { readonly value: unknown; readonly spec: Spec } | undefined;
}

/** A preset's value, or a promise of it. An array is copied, so that runs do not share it. */
export function valueOfPreset({ value }: Preset): unknown {
  return typeof value === "function" ? value() : Array.isArray(value) ? value.slice() : value;
}

/** A preset as it would be typed, unless it is computed at run time. */
export function textsOf(preset: Preset | undefined): string[] | undefined {
  if (!preset?.shown) return undefined;
  const { value, spec } = preset.shown;
  const texts = ((spec.variadic ? value : [value]) as unknown[]).map((each) => spec.write(each));
  return texts.includes("[object Object]") ? undefined : texts;
}

/** Everything that a chain has said about one argument. The rest of the kit reads only this. */
export interface Spec {
  readonly kind?:
    | "boolean"
    | "count"
    | "path"
    | "list"
    | "tuple"
    | "record"
    | "json"
    | "number"
    | "date";
  readonly typeName: string;
  /** Turns text into a value, or a promise of one. Throws when the text is invalid. */
  readonly read: (text: string) => unknown;
  write(value: unknown): string;
  /** Checks and conversions applied, in order, to what `read` gave. */
  readonly steps?: readonly ((value: unknown) => unknown)[];
  /** Set after `map`, when a value may no longer be written as the text that gave it. */
  readonly isMapped?: boolean;
  readonly choices?: readonly string[];
  readonly pathType?: "file" | "directory" | undefined;
  /** The schema that was given to `parseAsJson`. */
  readonly schema?: object | undefined;
  /** The parsers inside a list, tuple or record. */
  readonly items?: readonly Spec[];
  /** Makes the one text that a list or tuple splits into these. */
  readonly join?: (texts: readonly string[]) => string;
  readonly range?: readonly [min: number | bigint, max: number | bigint | undefined];

  readonly positional?: boolean;
  readonly index?: number | undefined;
  /** Unset: a positional is required and an option is not. */
  readonly required?: boolean;
  /** Whether `optional` has taken back a `withRequired`. */
  readonly wasRequired?: boolean;
  readonly variadic?: VariadicOptions;
  /** `"all"` ends the flags at its first word, and `"unknown"` collects those that nobody has. */
  readonly passthrough?: "all" | "unknown";
  /** A variadic positional that takes the words after `--`, and has no place among the others. */
  readonly rest?: boolean;
  readonly allowDash?: boolean;
  readonly global?: boolean;
  readonly name?: string;
  readonly aliases?: readonly string[];
  readonly fallback?: Preset | undefined;
  readonly implicit?: Preset | undefined;
  /** Whether an option with an `implicit` value still takes the next word, if that could be one. */
  readonly takesNext?: boolean;
  /** Set by `orBoolean`, whose option has a `--no-` form as a switch does. */
  readonly isNegatable?: boolean;
  readonly env?: readonly string[];
  readonly prompt?: string;
  readonly secret?: boolean;
  readonly trusted?: boolean;

  readonly description?: string;
  readonly placeholder?: string;
  readonly group?: string;
  readonly hidden?: boolean;
  readonly deprecated?: string | true;
  readonly complete?: (
    partial: string,
    context: CompletionContext,
  ) => readonly string[] | Promise<readonly string[]>;
}

/** What a `withCompletion` function is told. Name `Args` to have the values typed. */
export interface CompletionContext<Args = Record<string, unknown>> {
  /**
   * What the line, variables, config and fixed defaults give so far. A missing or bad value is left
   * out.
   */
  readonly args: { readonly [K in keyof Args]?: Exclude<Args[K], null> };
}

/** Options of `.variadic()`. */
export interface VariadicOptions {
  /** The fewest values accepted. Default: 1 for a positional, 0 for an option. */
  readonly min?: number;
  /** The most values accepted. */
  readonly max?: number;
  /** Drop repeated values, keeping the first of each. */
  readonly unique?: boolean;
  /** Split each word here: `-l a,b -l c` gives three values. A backslash before it keeps it. */
  readonly separator?: string;
  /** For an option: `--tag a b` takes the words up to the next flag. `--tag=a` takes no more. */
  readonly greedy?: boolean;
}

/** Refuses the text being parsed. */
export function refuse(explain: Explain): never {
  throw Object.assign(new Error("invalid value"), { explain });
}

/** Applies a parser's checks and conversions to what it read. */
export function finish(spec: Spec, value: unknown): unknown {
  return spec.steps ? spec.steps.reduce<unknown>(andThen, value) : value;
}

/** Turns text into the argument's value, or throws. */
export function convert(spec: Spec, text: string): unknown {
  return finish(spec, spec.read(text));
}

/** Whether an option has a `--no-` form. */
export function hasNegation(spec: Spec): boolean {
  return spec.kind === "boolean" || spec.isNegatable === true;
}

/** Whether a flag needs a value, which may be the next word. */
export function takesValue(spec: Spec): boolean {
  return spec.kind !== "boolean" && spec.kind !== "count" && !spec.implicit;
}

/** Whether the argument's value is an array of any number of items. */
export function takesMany(spec: Spec): boolean {
  // After `map`, which resets `write`, a list's value may be anything.
  return spec.variadic !== undefined || (spec.kind === "list" && spec.write !== String);
}

/** Whether a run fails when no source gives the argument a value. */
export function isRequired(spec: Spec): boolean {
  if (spec.fallback) return false;
  if (spec.required !== undefined && (spec.required || spec.variadic)) return spec.required;
  if (spec.variadic?.min !== undefined) return spec.variadic.min > 0;
  return Boolean(spec.prompt) || needsWords(spec);
}

/** Whether an argument needs a word, as far as `withRequired`, `optional` and its place decide. */
export function needsWords(spec: Spec): boolean {
  return spec.required ?? (spec.positional === true && !spec.rest);
}

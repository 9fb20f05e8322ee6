import type { Arg } from "../command/arg.js";
import { isDisplaced, type Level } from "../command/level.js";
import type { JsonSchema } from "../command/output.js";
import { lazy } from "../lazy.js";
import { isRequired, type Spec, textsOf } from "../parsers/spec.js";

// A tool's inputs: their JSON Schema, and the text that each value stands for.

/** The arguments that a call may give, by key. Of two with one key, the nearer command's counts. */
export function inputsOf(leaf: Level): Map<string, Arg> {
  const nearest = new Map(
    leaf.all.filter((arg) => !isDisplaced(arg, leaf)).map((arg) => [arg.key, arg]),
  );
  const isSecret = ({ secret, items = [] }: Spec): boolean =>
    secret === true || items.some(isSecret);
  return new Map(
    [...nearest].filter(([, { spec }]) => !spec.hidden && !spec.trusted && !isSecret(spec)),
  );
}

const NUMBERS: Record<string, JsonSchema> = {
  integer: { type: "integer" },
  number: { type: "number" },
  port: { type: "integer", minimum: 1, maximum: 65535 },
  size: { type: ["integer", "string"] },
};

/** What a value has to look like, where its JSON type does not say. */
const FORMS: Record<string, string> = {
  duration: "a duration, such as 1h30m or 250ms",
  size: "bytes, or a size such as 10MB",
  date: "an ISO 8601 date or time",
};

function valueSchema(spec: Spec): JsonSchema {
  const { kind, choices, items = [], range, typeName } = spec;
  const [item] = items as [Spec];
  if (choices) return { type: "string", enum: [...choices] };
  if (kind === "boolean") return { type: "boolean" };
  if (kind === "json") return {};
  if (kind === "list") return { type: "array", items: valueSchema(item) };
  if (kind === "record") return { type: "object", additionalProperties: valueSchema(item) };
  if (kind === "tuple") {
    return {
      type: "array",
      prefixItems: items.map(valueSchema),
      minItems: items.length,
      maxItems: items.length,
    };
  }
  if (kind !== "number" && kind !== "count") return { type: "string" };
  const [minimum, maximum] = range ?? [];
  return {
    ...(kind === "count" ? { type: "integer", minimum: 0 } : NUMBERS[typeName]),
    ...(minimum !== undefined && { minimum: Number(minimum) }),
    ...(maximum !== undefined && { maximum: Number(maximum) }),
  };
}

/** The JSON value that a default's text stands for, if that is plain. */
function jsonOf(spec: Spec, text: string): unknown {
  if (spec.kind === "boolean" || spec.kind === "json") return JSON.parse(text);
  const isNumber = (spec.kind === "number" || spec.kind === "count") && `${Number(text)}` === text;
  return isNumber ? Number(text) : spec.items ? undefined : text;
}

function argSchema({ spec }: Arg): JsonSchema {
  const { variadic, description, typeName } = spec;
  const one = valueSchema(spec);
  const many = variadic && {
    type: "array",
    items: one,
    minItems: variadic.min,
    maxItems: variadic.max,
  };
  const defaults = textsOf(spec.fallback)?.map((text) => jsonOf(spec, text));
  const isVague =
    one.type === "string" && !one.enum && typeName !== "string" && typeName !== "value";
  const form = FORMS[typeName] ?? (isVague ? typeName : undefined);
  return {
    ...(many ?? one),
    description:
      [description, form && (description ? `(${form})` : form)].filter(Boolean).join(" ") ||
      undefined,
    default: defaults?.includes(undefined) ? undefined : variadic ? defaults : defaults?.[0],
  };
}

/** A tool's input schema. What the server can supply by itself is not required. */
export function inputSchemaOf(leaf: Level, isSupplied: (arg: Arg) => boolean): JsonSchema {
  const inputs = [...inputsOf(leaf)];
  const schema = {
    type: "object",
    properties: Object.fromEntries(inputs.map(([key, arg]) => [key, argSchema(arg)])),
    required: inputs
      .filter(([, arg]) => isRequired(arg.spec) && !isSupplied(arg))
      .map(([key]) => key),
    additionalProperties: false,
  };
  return JSON.parse(JSON.stringify(schema));
}

function textOf(spec: Spec, value: unknown): string {
  const { kind, items = [], join } = spec;
  const itemText = (item: unknown, at = 0) => textOf(items[at] ?? (items[0] as Spec), item);
  if (kind === "json") return JSON.stringify(value);
  if (join && Array.isArray(value)) return join(value.map(itemText));
  if (kind !== "record") return String(value);
  const pairs = Object.entries(value as object).map(([key, item]) => [key, itemText(item)]);
  return JSON.stringify(Object.fromEntries(pairs));
}

/** An input as the text for its parser. It never passes through a command line. */
export function tokensOf({ spec }: Arg, value: unknown): string[] {
  if (!spec.variadic) return [textOf(spec, value)];
  const texts = (value as unknown[]).map((each) => textOf(spec, each));
  const { separator } = spec.variadic;
  const join = separator && lazy.formats().list(spec, separator).join;
  return join && texts.length > 0 ? [join(texts)] : texts;
}

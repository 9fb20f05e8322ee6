import type { Arg } from "../core/command/arg.js";
import { isDisplaced, type Level } from "../core/command/level.js";
import type { JsonSchema } from "../core/command/output.js";
import { isRequired, needsWords, type Spec } from "../core/parsers/spec.js";
import { shownTextsOf } from "../core/render/outline.js";
import { MASK } from "../core/render/secrets.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";
import { inputNames } from "./names.js";
import { portable } from "./portable.js";

// A tool's inputs, and their JSON Schema.

/** An argument, under the name that clients know it by. */
export interface Input {
  readonly name: string;
  readonly arg: Arg;
}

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

/** A tool's inputs. */
export function namedInputsOf(leaf: Level): Input[] {
  const args = [...inputsOf(leaf).values()];
  const names = inputNames(
    leaf.path.join(" "),
    args.map(({ key }) => key),
  );
  return args.map((arg, at) => ({ name: names[at] as string, arg }));
}

interface Convertible {
  readonly "~standard"?: {
    readonly jsonSchema?: { input(options: { target: string }): JsonSchema };
  };
}

/** The schema that was given to `parseAsJson`, if it can be written as JSON Schema. */
export function ownSchemaOf({ schema }: Spec): JsonSchema {
  try {
    const convert = (schema as Convertible | undefined)?.["~standard"]?.jsonSchema;
    return portable(convert?.input({ target: "draft-2020-12" }) ?? {});
  } catch {
    return {}; // It has a part that JSON Schema cannot say, such as a date.
  }
}

/** A schema is shown to clients, or checks a call. The check leaves choices and JSON to their parsers. */
type Purpose = "shown" | "checked";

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

/** `parseAsBigInt` and `parseAsInteger` differ only in what they read. */
function isBigInt({ read }: Spec): boolean {
  return typeof read("0") === "bigint";
}

function valueSchema(spec: Spec, purpose: Purpose): JsonSchema {
  const { kind, choices, items = [], range, typeName } = spec;
  if (spec.isNegatable) {
    // `orBoolean` has added the last two choices.
    const other = {
      ...spec,
      isNegatable: false,
      ...(choices && { choices: choices.slice(0, -2) }),
    };
    return { anyOf: [valueSchema(other, purpose), { type: "boolean" }] };
  }
  const itemSchemas = items.map((item) => valueSchema(item, purpose));
  if (choices && purpose === "shown") return { type: "string", enum: [...new Set(choices)] };
  if (kind === "boolean") return { type: "boolean" };
  if (kind === "json") return purpose === "shown" ? ownSchemaOf(spec) : {};
  if (kind === "list") return { type: "array", items: itemSchemas[0] };
  if (kind === "record") return { type: "object", additionalProperties: itemSchemas[0] };
  if (kind === "tuple") {
    return {
      type: "array",
      prefixItems: itemSchemas,
      minItems: items.length,
      maxItems: items.length,
    };
  }
  if (kind !== "number" && kind !== "count") return { type: "string" };
  // After `map`, a range may be about the mapped value, and not about the number that is sent.
  const [minimum, maximum] = spec.isMapped ? [] : (range ?? []);
  return {
    ...(kind === "count" ? { type: "integer", minimum: 0 } : NUMBERS[typeName]),
    // Most clients can send a large integer only as text.
    ...(typeName === "integer" && isBigInt(spec) && { type: ["integer", "string"] }),
    ...(Number.isFinite(Number(minimum)) && { minimum: Number(minimum) }),
    ...(Number.isFinite(Number(maximum)) && { maximum: Number(maximum) }),
  };
}

/** The JSON value that a default's text stands for, if that is plain. */
function jsonOf(spec: Spec, text: string): unknown {
  // A default with a masked secret in it is not the value that a client could send.
  if (text.includes(MASK)) return undefined;
  if (spec.kind === "boolean" || spec.kind === "json") return text && JSON.parse(text);
  if (spec.isNegatable && (text === "true" || text === "false")) return text === "true";
  const isNumber = (spec.kind === "number" || spec.kind === "count") && `${Number(text)}` === text;
  if (isNumber) return Number.isFinite(Number(text)) ? Number(text) : undefined;
  return spec.items ? undefined : text;
}

function argSchema({ spec }: Arg, purpose: Purpose): JsonSchema {
  const { variadic, typeName } = spec;
  const one = valueSchema(spec, purpose);
  const description = [spec.description, !variadic && one.description].filter(Boolean).join(" ");
  const many = variadic && {
    type: "array",
    items: one,
    minItems: variadic.min ?? (needsWords(spec) ? 1 : undefined),
    // With `unique`, the values are counted after the repeats have been dropped.
    maxItems: Number.isFinite(variadic.max) && !variadic.unique ? variadic.max : undefined,
  };
  const defaults = shownTextsOf(spec.fallback, currentRunInfo())?.map((text) => jsonOf(spec, text));
  const isVague =
    spec.kind !== "json" &&
    one.type === "string" &&
    !one.enum &&
    typeName !== "string" &&
    typeName !== "value";
  const form = FORMS[typeName] ?? (isVague ? typeName : undefined);
  return {
    ...(many ?? one),
    description:
      [description, form && (description ? `(${form})` : form)].filter(Boolean).join(" ") ||
      undefined,
    default: defaults?.includes(undefined) ? undefined : variadic ? defaults : defaults?.[0],
  };
}

/** The schema of all the inputs. What the server can supply by itself is not required. */
export function inputSchemaOf(
  inputs: readonly Input[],
  isSupplied: (arg: Arg) => boolean,
  purpose: Purpose,
): JsonSchema {
  const schema = {
    type: "object",
    properties: Object.fromEntries(inputs.map(({ name, arg }) => [name, argSchema(arg, purpose)])),
    required: inputs
      .filter(({ arg }) => isRequired(arg.spec) && !isSupplied(arg))
      .map(({ name }) => name),
    additionalProperties: false,
  };
  return JSON.parse(JSON.stringify(schema));
}

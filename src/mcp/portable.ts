import type { JsonSchema } from "../core/command/output.js";

// Rewrites a JSON Schema into the subset that VS Code, Claude, Cursor, Codex and Gemini all accept.
// The rewritten schema allows every value that the original does.

/** The keywords that every client takes as they are. */
const KEPT = "type title description default minimum maximum minItems maxItems".split(" ");
/** The keywords that an agent can only read, in the description. */
const DESCRIBED = [
  // Some client refuses each of these.
  ..."format exclusiveMinimum exclusiveMaximum multipleOf uniqueItems".split(" "),
  ..."minProperties maxProperties".split(" "),
  // A pattern has lost its flags, and each client's language reads it in another way.
  "pattern",
  // A parser may trim a text first, or count an emoji as two characters.
  "minLength",
  "maxLength",
];
/** The keywords that are about values of one type. */
const KEYWORDS_OF: Record<string, readonly string[]> = {
  array: ["items", "prefixItems", "minItems", "maxItems"],
  object: ["properties", "required", "additionalProperties"],
  string: ["enum"],
  number: ["minimum", "maximum"],
  integer: ["minimum", "maximum"],
};
/** Definitions that refer to each other could otherwise grow without bound as they are inlined. */
const MOST_INLINED = 200;

interface Walk {
  readonly root: JsonSchema;
  /** The schemas that are being inlined around this place. */
  readonly open: readonly unknown[];
  readonly budget: { left: number };
}

function isObject(value: unknown): value is JsonSchema {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function pick(schema: JsonSchema, keys: readonly string[]): JsonSchema {
  return Object.fromEntries(keys.filter((key) => key in schema).map((key) => [key, schema[key]]));
}

/** A schema for any of these. */
export function unionOf(schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((each) => [JSON.stringify(each), each])).values()];
  return distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? {});
}

/** The schema, with a note in its description for each of these keywords that `source` has. */
export function described(
  schema: JsonSchema,
  keys: readonly string[],
  source: JsonSchema = schema,
): JsonSchema {
  const notes = Object.entries(pick(source, keys)).map(
    ([key, value]) => `${key}: ${JSON.stringify(value)}`,
  );
  if (notes.length === 0) return schema;
  return { ...schema, description: `${schema.description ?? ""} (${notes.join(", ")})`.trim() };
}

/** What a reference such as `#/$defs/Node` points at. */
function targetOf(ref: string, root: JsonSchema): JsonSchema {
  if (ref !== "#" && !ref.startsWith("#/")) return {};
  const keys = ref.split("/").slice(1);
  const target = keys.reduce<unknown>(
    (parent, key) => Object(parent)[key.replaceAll("~1", "/").replaceAll("~0", "~")],
    root,
  );
  return isObject(target) ? target : {};
}

/** Gemini refuses references. Where a schema contains itself, only the type is given. */
function inlined({ $ref, ...siblings }: JsonSchema, walk: Walk): JsonSchema {
  const target = targetOf(String($ref), walk.root);
  const isCut = walk.open.includes(target) || walk.budget.left-- <= 0;
  const schema = { ...(isCut ? pick(target, ["type"]) : target), ...siblings };
  return rewrite(schema, { ...walk, open: [...walk.open, target] });
}

/** VS Code and Gemini refuse an array with no `items`, a tuple included. */
function arrayKeywords(schema: JsonSchema, walk: Walk): JsonSchema {
  const isOldTuple = Array.isArray(schema.items);
  const first = listOf(isOldTuple ? schema.items : schema.prefixItems);
  const rest = isOldTuple ? schema.additionalItems : schema.items;
  if (first.length === 0) return { items: rewrite(rest, walk) };
  const prefixItems = first.map((each) => rewrite(each, walk));
  const hasRest = rest !== false && !(Number(schema.maxItems) <= first.length);
  // A client that knows only draft 7 applies `items` to the first places too.
  return {
    prefixItems,
    items: unionOf(hasRest ? [...prefixItems, rewrite(rest, walk)] : prefixItems),
  };
}

function objectKeywords(schema: JsonSchema, walk: Walk): JsonSchema {
  const { properties, required, patternProperties } = schema;
  const others = patternProperties ? undefined : schema.additionalProperties;
  const fields = Object.entries(isObject(properties) ? properties : {});
  const isDefined = (key: unknown) => fields.some(([name]) => name === key);
  return {
    properties:
      properties && Object.fromEntries(fields.map(([key, each]) => [key, rewrite(each, walk)])),
    required: properties && required && listOf(required).filter(isDefined),
    additionalProperties: isObject(others) ? rewrite(others, walk) : others,
  };
}

/** In an intersection, one side's `additionalProperties: false` would refuse the other's keys. */
function opened(schema: JsonSchema): JsonSchema {
  const { additionalProperties, ...rest } = schema;
  return additionalProperties === false ? rest : schema;
}

/** Turns a list of types, which Gemini refuses, into `anyOf`. */
function withOneType(schema: JsonSchema): JsonSchema {
  if (!Array.isArray(schema.type)) return schema;
  const branches = schema.type.map((type) => ({ type, ...pick(schema, KEYWORDS_OF[type] ?? []) }));
  return { ...unionOf(branches), ...pick(schema, ["title", "description", "default"]) };
}

function rewrite(schema: unknown, walk: Walk): JsonSchema {
  if (!isObject(schema)) return {};
  if ("$ref" in schema) return inlined(schema, walk);
  const result = pick(schema, KEPT);
  const notes = pick(schema, DESCRIBED);

  // Gemini takes only choices that are text, and not empty.
  const choices = [...new Set("const" in schema ? [schema.const] : listOf(schema.enum))];
  const areWords = choices.every((each) => typeof each === "string" && each !== "");
  if (choices.length > 0) (areWords ? result : notes).enum = choices;
  if (result.enum) result.type = "string";

  const types = [result.type].flat();
  if (types.includes("array")) Object.assign(result, arrayKeywords(schema, walk));
  if (types.includes("object")) Object.assign(result, objectKeywords(schema, walk));
  // Gemini refuses a type beside `anyOf`, and Claude refuses `anyOf` at the top.
  if (!result.type) {
    const rewriteAll = (list: unknown) => listOf(list).map((each) => rewrite(each, walk));
    const [any, all] = [rewriteAll(schema.anyOf ?? schema.oneOf), rewriteAll(schema.allOf)];
    if (any.length > 0) result.anyOf = any;
    else if (all.length > 0) result.allOf = all.map(opened);
  }
  return withOneType(described(result, Object.keys(notes), notes));
}

/** A schema that stands alone, without references, and that every client accepts. */
export function portable(root: JsonSchema): JsonSchema {
  const schema = rewrite(root, { root, open: [root], budget: { left: MOST_INLINED } });
  // This leaves out what is undefined, and a bound of `Infinity`, which JSON would write as null.
  const finite = (_key: string, value: unknown) =>
    typeof value === "number" && !Number.isFinite(value) ? undefined : value;
  return JSON.parse(JSON.stringify(schema, finite));
}

import { describeOutput, type JsonSchema } from "../core/command/output.js";
import type { Output } from "../core/command/output-types.js";
import type { AnyCommand } from "../core/command/types.js";
import { described, portable, unionOf } from "./portable.js";

// A tool's output schema. Clients check a result against it after the command has done its work,
// and report a mismatch as a failure. So it must allow whatever the command's own schema lets through.

/** How a tool's result is published. */
export interface ResultShape {
  readonly outputSchema: JsonSchema | undefined;
  /** Whether the result is sent as `{ result }`, since only an object can be structured content. */
  readonly isWrapped: boolean;
}

/** What Zod's `override` option is given for each part of a schema. */
interface ZodPart {
  readonly zodSchema?: { readonly _zod?: { readonly def?: { readonly type?: string } } };
  readonly jsonSchema: JsonSchema;
}

interface Convertible {
  readonly "~standard": {
    readonly jsonSchema: {
      output(options: { target: string; libraryOptions: Record<string, unknown> }): JsonSchema;
    };
  };
}

/** A part of a schema, loosened. JSON leaves an `undefined` key out, and writes any other as null. */
interface Part {
  readonly schema: JsonSchema;
  readonly mayBeUndefined: boolean;
}

/** Stands for `undefined`, which JSON Schema cannot say, as a branch of `anyOf`. It is never published. */
const UNDEFINED = "undefined";

/** A result can break these, because a default or a fallback is not checked against them. */
const BOUNDS = ["minimum", "maximum", "minItems", "maxItems"];

/** The JSON Schema of a result. `isMarked` says that each optional part has an `UNDEFINED` branch. */
function convert({ schema }: Output): { schema: JsonSchema; isMarked: boolean } {
  let isMarked = false;
  const override = ({ zodSchema, jsonSchema }: ZodPart) => {
    const type = zodSchema?._zod?.def?.type;
    isMarked ||= type !== undefined;
    if (type !== "optional") return;
    const inner = { ...jsonSchema };
    for (const key of Object.keys(inner)) delete jsonSchema[key];
    jsonSchema.anyOf = [inner, { type: UNDEFINED }];
  };
  const { jsonSchema } = (schema as unknown as Convertible)["~standard"];
  const converted = jsonSchema.output({ target: "draft-2020-12", libraryOptions: { override } });
  return { schema: portable(converted), isMarked };
}

function orNull(schema: JsonSchema): JsonSchema {
  if (!schema.type && !schema.anyOf && !schema.allOf) return schema;
  if (!schema.anyOf) return unionOf([schema, { type: "null" }]);
  return { ...schema, anyOf: undefined, ...unionOf([...branchesOf(schema), { type: "null" }]) };
}

function branchesOf({ anyOf, allOf }: JsonSchema): JsonSchema[] {
  return (anyOf ?? allOf ?? []) as JsonSchema[];
}

/** The schema of a part in a place where `undefined` is written as null. */
function asItem({ schema, mayBeUndefined }: Part): JsonSchema {
  return mayBeUndefined ? orNull(schema) : schema;
}

function objectKeywords(schema: JsonSchema, isMarked: boolean): JsonSchema {
  const { properties, required, additionalProperties: others } = schema;
  const parts = new Map(
    Object.entries(properties ?? {}).map(([key, each]) => [key, loosen(each, isMarked)]),
  );
  const present = ((required ?? []) as string[]).filter((key) => !parts.get(key)?.mayBeUndefined);
  return {
    properties: properties && Object.fromEntries([...parts].map(([key, p]) => [key, p.schema])),
    required: present.length > 0 ? present : undefined,
    // `false` is left out: a default or the other side of an intersection may have further keys.
    additionalProperties:
      typeof others === "object" ? loosen(others as JsonSchema, isMarked).schema : undefined,
  };
}

/** A schema for all of these. Objects become one, because the top of an output schema needs a type. */
function intersectionOf(schemas: readonly JsonSchema[]): JsonSchema {
  if (schemas.some(({ type }) => type !== "object")) return { allOf: schemas };
  const fields = schemas.flatMap(({ properties }) => Object.entries(properties ?? {}));
  const required = [...new Set(schemas.flatMap((each) => each.required ?? []))];
  return { type: "object", properties: Object.fromEntries(fields), required };
}

/** Loosens a portable schema. Without marks, any part of it may be `undefined`. */
function loosen(strict: JsonSchema, isMarked: boolean): Part {
  // Zod gives every integer the safe range, which is not worth a note.
  const bounds = BOUNDS.filter((key) => Math.abs(Number(strict[key])) < Number.MAX_SAFE_INTEGER);
  const { anyOf, allOf, ...schema } = described(strict, bounds);
  for (const key of BOUNDS) delete schema[key];
  const item = (each: unknown) => asItem(loosen(each as JsonSchema, isMarked));
  if (schema.items) schema.items = item(schema.items);
  if (Array.isArray(schema.prefixItems)) schema.prefixItems = schema.prefixItems.map(item);
  if (schema.type === "object") Object.assign(schema, objectKeywords(schema, isMarked));
  if (!anyOf && !allOf) return { schema, mayBeUndefined: !isMarked || !schema.type };

  const all = branchesOf(strict);
  const parts = all.filter(({ type }) => type !== UNDEFINED).map((each) => loosen(each, isMarked));
  const schemas = parts.map((part) => part.schema);
  return {
    schema: { ...(anyOf ? unionOf(schemas) : intersectionOf(schemas)), ...schema },
    mayBeUndefined: parts.length < all.length || parts.some((part) => part.mayBeUndefined),
  };
}

/** An object that may be missing. In its place the client gets `{ result: null }`. */
function optionalObject(schema: JsonSchema): JsonSchema {
  const properties = schema.properties as Record<string, JsonSchema> | undefined;
  const result = (properties?.result ?? schema.additionalProperties) as JsonSchema | undefined;
  return {
    ...schema,
    ...(result && { properties: { ...properties, result: orNull(result) } }),
    required: undefined,
  };
}

/** The output schema of a command's tool, and how its result is sent. */
export function resultShapeOf(command: AnyCommand): ResultShape {
  const { stream = false, schema: own = null } = describeOutput(command) ?? {};
  if (!own) return { outputSchema: undefined, isWrapped: stream };
  const { schema, isMarked } = convert(command.output as Output);
  const part = loosen(schema, isMarked);
  if (!stream && own.type === "object") {
    const object = part.schema.type === "object" ? part.schema : { type: "object" };
    const outputSchema = part.mayBeUndefined ? optionalObject(object) : object;
    return { outputSchema, isWrapped: false };
  }
  const result = stream ? { type: "array", items: asItem(part) } : asItem(part);
  const outputSchema = { type: "object", properties: { result }, required: ["result"] };
  return { outputSchema, isWrapped: true };
}

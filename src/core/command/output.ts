import type { Output } from "./output-types.js";
import type { AnyCommand } from "./types.js";

/** A JSON Schema. */
export type JsonSchema = Record<string, unknown>;

/** What a command's definition says of its result. */
export interface OutputDescription {
  /** Whether `run` is a generator, so that there is a line of JSON for each item. */
  stream: boolean;
  /** The JSON Schema of the result or of one item, if its `schema` can give one. */
  schema: JsonSchema | null;
}

interface Convertible {
  readonly jsonSchema?: { output(options: { target: string }): JsonSchema };
}

/** Describes a command's result, or gives `null` if it has no `output`. */
export function describeOutput({ output, run }: AnyCommand): OutputDescription | null {
  if (!output) return null;
  const stream = run?.constructor.name.endsWith("GeneratorFunction") === true;
  try {
    const standard = (output as Output).schema?.["~standard"] as Convertible | undefined;
    return { stream, schema: standard?.jsonSchema?.output({ target: "draft-2020-12" }) ?? null };
  } catch {
    return { stream, schema: null }; // It has a part that JSON Schema cannot say, such as a date.
  }
}

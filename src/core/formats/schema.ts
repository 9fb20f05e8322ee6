import { andThen } from "../../async.js";
import type { Issue, SafeResult, Schema, StandardResult } from "../parsers/schema-types.js";

function refuseIssues(issues: readonly Issue[]): never {
  const lines = issues.map(({ message, path }) => {
    const keys = path?.map((part) => String(typeof part === "object" ? part.key : part));
    return keys?.length ? `${keys.join(".")}: ${message}` : message;
  });
  throw new Error(lines.join("; "));
}

/** Gives the schema's output for `input`, or throws the schema's own message. */
export function applySchema(schema: Schema<unknown>, input: unknown): unknown {
  if ("~standard" in schema) {
    return andThen(schema["~standard"].validate(input), (result: StandardResult<unknown>) =>
      result.issues ? refuseIssues(result.issues) : result.value,
    );
  }
  return andThen(schema.safeParse(input as string), (result: SafeResult<unknown>) => {
    if (result.success) return result.data;
    const issues = (result.error as { issues?: Issue[] } | undefined)?.issues;
    if (Array.isArray(issues)) refuseIssues(issues);
    throw result.error;
  });
}

import type { JsonSchema } from "../core/command/output.js";
import type { Spec } from "../core/parsers/spec.js";
import { isRequired } from "../core/parsers/spec.js";
import { echo } from "../core/render/text.js";
import { CliError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { CallRequest } from "./channel.js";
import { type Input, ownSchemaOf } from "./inputs.js";
import { isRawNumber, parseExactly } from "./numbers.js";
import { text } from "./text.js";
import type { Tool } from "./tools.js";

// From the inputs that a client sent to the texts for their parsers.

/** Says what is wrong with a value, or gives `undefined` if the schema accepts it. */
export type Validate = (schema: JsonSchema, value: unknown) => Promise<string | undefined>;

function namesStrings({ type, anyOf }: JsonSchema): boolean {
  return type === "string" || (Array.isArray(anyOf) && anyOf.some(namesStrings));
}

/** The value in JSON text. Any other value, and text that is not JSON, stays as it is. */
function decoded(value: unknown): unknown {
  try {
    return typeof value === "string" ? parseExactly(value) : value;
  } catch {
    return value;
  }
}

/** Some clients send a list or an object as JSON text. It is decoded where text cannot be meant. */
function meant(spec: Spec, value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (spec.items) return decoded(value);
  if (spec.kind !== "json") return value;
  const schema = ownSchemaOf(spec);
  if (namesStrings(schema)) return value;
  // With no schema, "12" and "true" may well be text.
  return schema.type || /^\s*[[{]/.test(value) ? decoded(value) : value;
}

function meantInput({ arg: { spec } }: Input, value: unknown): unknown {
  if (!spec.variadic) return meant(spec, value);
  const list = decoded(value);
  return Array.isArray(list) ? list.map((each) => meant(spec, each)) : value;
}

/** `null` means absent, except that it is a value like any other where JSON has to be given. */
function isAbsent({ arg: { spec } }: Input, value: unknown): boolean {
  return value === null && !(spec.kind === "json" && !spec.variadic && isRequired(spec));
}

/** The one text that a list splits into these items. */
function joined(join: NonNullable<Spec["join"]>, texts: readonly string[]): string {
  // Its text would be empty, and the parser would read that as a list with no items.
  if (texts.length === 1 && texts[0] === "") throw new CliError(text().mcpOnlyEmptyItem);
  return join(texts);
}

function textOf(spec: Spec, value: unknown): string {
  const { kind, items = [], join } = spec;
  const itemText = (item: unknown, at = 0) => textOf(items[at] ?? (items[0] as Spec), item);
  if (kind === "json" || isRawNumber(value)) return JSON.stringify(value);
  if (join && Array.isArray(value)) {
    return kind === "list" ? joined(join, value.map(itemText)) : join(value.map(itemText));
  }
  // `String` writes 1e21 and above with an exponent, which the parser of an integer refuses.
  if (spec.typeName === "integer" && typeof value === "number" && Math.abs(value) >= 1e21)
    return value.toLocaleString("en-US", { useGrouping: false });
  if (kind !== "record") return String(value);
  const pairs = Object.entries(value as object).map(([key, item]) => [key, itemText(item)]);
  return JSON.stringify(Object.fromEntries(pairs));
}

/** An input as the text for its parser. It never passes through a command line. */
function tokensOf(spec: Spec, value: unknown): string[] {
  if (!spec.variadic) return [textOf(spec, value)];
  const texts = (value as unknown[]).map((each) => textOf(spec, each));
  const { separator } = spec.variadic;
  const join = separator && lazy.formats().list(spec, separator).join;
  return join && texts.length > 0 ? [joined(join, texts)] : texts;
}

/** Checks a call's inputs against the tool's schema, and gives the texts for each argument. */
export async function readInputs(
  tool: Tool,
  sent: Readonly<Record<string, unknown>>,
  validate: Validate,
): Promise<CallRequest["inputs"]> {
  const refuse = (problem: string) => new CliError(text().mcpInvalidInputs(tool.name, problem));
  const given = new Map<Input, unknown>();
  for (const [name, value] of Object.entries(sent)) {
    const input = tool.inputs.find((each) => each.name === name || each.arg.key === name);
    if (!input) throw refuse(text().mcpUnknownInput(echo(name)));
    if (given.has(input)) throw refuse(text().mcpRepeatedInput(input.name));
    if (!isAbsent(input, value)) given.set(input, meantInput(input, value));
  }
  const byName = Object.fromEntries([...given].map(([{ name }, value]) => [name, value]));
  // The validator needs plain numbers. The parsers still get every digit.
  const problem = await validate(tool.checkedSchema, JSON.parse(JSON.stringify(byName)));
  if (problem !== undefined) throw refuse(problem);
  return [...given].map(([{ name, arg }, value]) => {
    try {
      return [arg.key, tokensOf(arg.spec, value)];
    } catch (error) {
      throw error instanceof CliError ? refuse(`${name}: ${error.message}`) : error;
    }
  });
}

import { type Arg, envNamesOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { loadChild } from "../command/load.js";
import { describeOutput, type JsonSchema } from "../command/output.js";
import { listingOf } from "../command/ref.js";
import { CliError, DefinitionError, UsageError } from "../errors.js";
import type { Run } from "../lifecycle/run.js";
import { echo } from "../output/text.js";
import { inputSchemaOf } from "./inputs.js";
import { text } from "./text.js";

/** A command, as a client sees it. */
export interface Tool {
  readonly name: string;
  /** The keys that lead to it from the root. */
  readonly path: readonly string[];
  readonly description: string;
  readonly inputSchema: JsonSchema;
  readonly outputSchema: JsonSchema | undefined;
  /** Whether its result is sent as `{ result }`, since only an object can be structured content. */
  readonly isWrapped: boolean;
  readonly annotations: { readonly readOnlyHint: boolean; readonly destructiveHint: boolean };
}

/** Which commands are served. */
export interface Selection {
  readonly allowDestroy: boolean;
  readonly only: readonly string[];
}

/** Every visible command from this one down. It imports them all. */
async function visibleFrom(level: Level): Promise<Level[]> {
  const { command, chain } = level;
  // A tree may contain itself; once round is enough.
  if (command.meta.hidden || chain.slice(0, -1).some((above) => above.command === command))
    return [];
  const found = [level];
  for (const [key, ref] of Object.entries(command.commands ?? {})) {
    if (!listingOf(ref).hidden) found.push(...(await visibleFrom(await loadChild(level, key))));
  }
  return found;
}

function nameOf(path: readonly string[]): string {
  return (path.length > 1 ? path.slice(1) : path).join("_").replace(/[^\w.-]/g, "_");
}

/** Puts a schema under `result`. Its references are from the root, and so have to follow it. */
function wrapped({ $schema: _dialect, ...schema }: JsonSchema, isStream: boolean): JsonSchema {
  const place = `#/properties/result${isStream ? "/items" : ""}`;
  const moved = JSON.parse(JSON.stringify(schema), (key, value) =>
    key === "$ref" && typeof value === "string" && /^#(\/|$)/.test(value)
      ? place + value.slice(1)
      : value,
  );
  const result = isStream ? { type: "array", items: moved } : moved;
  return { type: "object", properties: { result }, required: ["result"] };
}

async function toolOf({ settings, scan }: Run, level: Level): Promise<Tool> {
  const { command, path, chain } = level;
  const { effect, description, summary } = command.meta;
  const { config, envPrefix } = settings.options;
  // A file that cannot be read is each call's error.
  const files = await config?.read(settings, chain).catch(() => undefined);
  const isSupplied = (arg: Arg) =>
    Boolean(files?.has(arg) || scan?.given.has(arg)) ||
    envNamesOf(arg, envPrefix).some((name) => settings.host.env[name]);
  // What a command or its children print goes to the client, and so has to be masked.
  for (const arg of level.all.filter(({ spec }) => spec.secret)) {
    const variables = envNamesOf(arg, envPrefix).map((name) => settings.host.env[name]);
    settings.secrets.push(() => [variables, files?.get(arg)?.tokens, scan?.given.get(arg)]);
  }
  const { stream = false, schema = null } = describeOutput(command) ?? {};
  const isWrapped = stream || (schema !== null && schema.type !== "object");
  const ref = chain.at(-2)?.command.commands?.[path.at(-1) as string];
  return {
    name: nameOf(path),
    path: path.slice(1),
    description: description ?? summary ?? (ref && listingOf(ref).description) ?? "",
    inputSchema: inputSchemaOf(level, isSupplied),
    outputSchema: schema ? (isWrapped ? wrapped(schema, stream) : schema) : undefined,
    isWrapped,
    annotations: { readOnlyHint: effect === "read", destructiveHint: effect === "destroy" },
  };
}

/** The tools to serve: each runnable, visible command that declares an effect. */
export async function listTools(
  run: Run,
  root: Level,
  { allowDestroy, only }: Selection,
): Promise<Tool[]> {
  const allowed = (await visibleFrom(root)).filter(
    ({ command: { run, meta } }) =>
      run && meta.effect && (allowDestroy || meta.effect !== "destroy"),
  );
  const isIn = (name: string) => (level: Level) =>
    level.chain.some(
      ({ path }) => (path.length > 1 || level === root) && nameOf(path) === nameOf([name]),
    );
  for (const name of only) {
    if (!allowed.some(isIn(name)))
      throw new UsageError(text().mcpNoSuchTool(echo(name)), { hint: text().mcpNoToolsHint });
  }
  const chosen = allowed.filter(
    (level) => only.length === 0 || only.some((name) => isIn(name)(level)),
  );
  if (chosen.length === 0) throw new CliError(text().mcpNoTools, { hint: text().mcpNoToolsHint });

  const tools = new Map<string, Tool>();
  for (const level of chosen) {
    const tool = await toolOf(run, level);
    const rival = tools.get(tool.name);
    if (rival)
      throw new DefinitionError(
        level.path.join(" "),
        tool.name,
        `'${rival.path.join(" ")}' has this tool name too`,
      );
    tools.set(tool.name, tool);
  }
  return [...tools.values()];
}

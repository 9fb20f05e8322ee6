import { type Arg, envNamesOf } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import { loadChild } from "../core/command/load.js";
import type { JsonSchema } from "../core/command/output.js";
import { listingOf } from "../core/command/ref.js";
import type { Effect } from "../core/command/types.js";
import { echo } from "../core/render/text.js";
import { CliError, UsageError } from "../errors.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { type Input, inputSchemaOf, namedInputsOf } from "./inputs.js";
import { plainName, toolNames, wordsOf } from "./names.js";
import { portable } from "./portable.js";
import { type ResultShape, resultShapeOf } from "./result-schema.js";
import { text } from "./text.js";

/** A command, as a client sees it. */
export interface Tool extends ResultShape {
  readonly name: string;
  /** Its `plainName`, which it also answers to, unless another tool has the same one. */
  readonly alias: string | undefined;
  /** The keys that lead to it from the root. */
  readonly path: readonly string[];
  readonly description: string;
  readonly effect: Effect;
  readonly inputs: readonly Input[];
  /** The schema that clients are shown. */
  readonly inputSchema: JsonSchema;
  /** The schema that a call is checked against. It leaves choices and JSON values to their parsers. */
  readonly checkedSchema: JsonSchema;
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

async function toolOf(
  { info, scan }: Run,
  level: Level,
  name: string,
  alias: string | undefined,
): Promise<Tool> {
  const { command, path, chain } = level;
  const { effect, description, summary } = command.meta;
  const { config, envPrefix } = info.options;
  // A file that cannot be read is each call's error.
  const files = await config?.read(info, chain).catch(() => undefined);
  const isSupplied = (arg: Arg) =>
    Boolean(files?.has(arg) || scan?.given.has(arg)) ||
    envNamesOf(arg, envPrefix).some((name) => info.host.env[name]);
  // What a command or its children print goes to the client, and so has to be masked.
  for (const arg of level.all.filter(({ spec }) => spec.secret)) {
    const variables = envNamesOf(arg, envPrefix).map((name) => info.host.env[name]);
    info.secrets.push(() => [variables, files?.get(arg)?.tokens, scan?.given.get(arg)]);
  }
  const ref = chain.at(-2)?.command.commands?.[path.at(-1) as string];
  const inputs = namedInputsOf(level);
  return {
    name,
    alias,
    path: path.slice(1),
    // VS Code and the models behind it refuse an empty description.
    description: description || summary || (ref && listingOf(ref).description) || path.join(" "),
    effect: effect as Effect,
    inputs,
    inputSchema: portable(inputSchemaOf(inputs, isSupplied, "shown")),
    checkedSchema: inputSchemaOf(inputs, isSupplied, "checked"),
    ...resultShapeOf(command),
  };
}

/** The commands that `--only` means by a word: a command's or group's own words, or else a tool's name. */
function meantBy(word: string, levels: readonly Level[], names: Map<Level, string>): Level[] {
  const under = (isMatch: (path: readonly string[]) => boolean) =>
    levels.filter(({ chain }) =>
      chain.some(({ path }) => (path.length > 1 || chain.length === 1) && isMatch(path)),
    );
  const readings = [
    under((path) => wordsOf(path).join(" ") === word),
    under((path) => plainName(path) === plainName([word])),
    levels.filter((level) => names.get(level) === word),
  ];
  return readings.find((found) => found.length > 0) ?? [];
}

/** The tools to serve: each runnable, visible command that declares an effect. */
export async function listTools(
  run: Run,
  root: Level,
  { allowDestroy, only }: Selection,
): Promise<Tool[]> {
  const all = (await visibleFrom(root)).filter(({ command }) => command.run && command.meta.effect);
  // Every command is named before any is left out, so that a name does not depend on the flags.
  const allNames = toolNames(
    root.command.meta.name,
    all.map(({ path }) => path),
  );
  const names = new Map(all.map((level, at) => [level, allNames[at] as string]));
  const allowed = all.filter(({ command }) => allowDestroy || command.meta.effect !== "destroy");
  const asked = only.flatMap((word) => {
    const found = meantBy(word, all, names).filter((level) => allowed.includes(level));
    if (found.length > 0) return found;
    throw new UsageError(text().mcpNoSuchTool(echo(word)), { hint: text().mcpNoToolsHint });
  });
  const chosen = allowed.filter((level) => only.length === 0 || asked.includes(level));
  if (chosen.length === 0) throw new CliError(text().mcpNoTools, { hint: text().mcpNoToolsHint });

  const byPlainName = Map.groupBy(chosen, ({ path }) => plainName(path));
  const tools: Tool[] = [];
  for (const level of chosen) {
    const plain = plainName(level.path);
    const alias = byPlainName.get(plain)?.length === 1 ? plain : undefined;
    tools.push(await toolOf(run, level, names.get(level) as string, alias));
  }
  return tools;
}

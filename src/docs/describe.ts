import { type Arg, envNamesOf } from "../core/command/arg.js";
import { defaultKeyOf, type Level, standaloneLevel } from "../core/command/level.js";
import { loadChild } from "../core/command/load.js";
import { describeOutput } from "../core/command/output.js";
import type { Rules } from "../core/command/rule-types.js";
import { spellingsOf } from "../core/command/spellings.js";
import type { AnyCommand } from "../core/command/types.js";
import { isRequired, takesValue } from "../core/parsers/spec.js";
import {
  descriptionOf,
  flagsOf,
  type Listing,
  listingsOf,
  notesOf,
  positionalSyntaxOf,
  positionalsOf,
  shownTextsOf,
  summaryOf,
  typeNameOf,
  usageOf,
  valueSyntaxOf,
} from "../core/render/outline.js";
import type { CoreMessages } from "../messages/core.js";
import { coreMessages } from "../messages/core.js";
import { translate } from "../messages/translate.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";
import type {
  ArgDescription,
  CommandDescription,
  DocsOptions,
  ProgramDescription,
} from "./types.js";

function describeArg(arg: Arg, m: CoreMessages, { envPrefix }: DocsOptions): ArgDescription {
  const { key, spec, flags } = arg;
  const open = spec.secret ? undefined : spec;
  return {
    key,
    flags: [...flags],
    syntax: spec.positional
      ? positionalSyntaxOf(arg)
      : flagsOf(arg).join(", ") + valueSyntaxOf(arg, m),
    type: typeNameOf(spec),
    description: descriptionOf(arg, m),
    notes: notesOf(arg, m, currentRunInfo(), envPrefix),
    group: spec.group ?? null,
    takesValue: spec.positional === true || takesValue(spec),
    required: isRequired(spec),
    variadic: spec.variadic !== undefined,
    passthrough: spec.passthrough === "all",
    collectsUnknown: spec.passthrough === "unknown",
    rest: spec.rest === true,
    takesNext: spec.takesNext === true,
    allowDash: spec.allowDash === true,
    greedy: spec.variadic?.greedy === true,
    separator: spec.variadic?.separator ?? null,
    global: spec.global === true,
    builtin: arg.builtin !== undefined,
    secret: spec.secret === true,
    ...(spec.trusted && { trusted: true }),
    deprecated: spec.deprecated ?? false,
    choices: open?.choices ? [...open.choices] : null,
    default: shownTextsOf(open?.fallback, currentRunInfo()) ?? null,
    env: [...envNamesOf(arg, envPrefix)],
    prompt: spec.prompt ?? null,
  };
}

/** `implies` is given by its keys alone: its values need not be JSON, and could be secret. */
function describeRules({ implies = {}, ...rest }: Rules): CommandDescription["rules"] {
  const implied = Object.entries(implies).map(([key, values]) => [key, Object.keys(values ?? {})]);
  const none = { conflicts: [], exactlyOne: [], atLeastOne: [], requires: {} };
  return { ...none, ...JSON.parse(JSON.stringify(rest)), implies: Object.fromEntries(implied) };
}

async function describeLevel(
  level: Level,
  listing: Listing | undefined,
  m: CoreMessages,
  options: DocsOptions,
): Promise<CommandDescription> {
  const { command, path } = level;
  const { meta, help = {} } = command;
  const describe = (args: readonly Arg[]) =>
    args.filter(({ spec }) => !spec.hidden).map((arg) => describeArg(arg, m, options));
  const commands: CommandDescription[] = [];
  for (const each of listingsOf(level, m)) {
    const child = await loadChild(level, each.name);
    if (!child.command.meta.hidden) commands.push(await describeLevel(child, each, m, options));
  }
  const description = meta.description ?? meta.summary ?? listing?.summary ?? "";
  return {
    name: path.at(-1) as string,
    path: [...path],
    aliases: [...(listing?.aliases ?? [])],
    summary: listing?.summary || summaryOf(meta),
    description,
    group: listing?.group ?? meta.group ?? null,
    deprecated: meta.deprecated ?? false,
    effect: meta.effect ?? null,
    output: describeOutput(command),
    runnable: command.run !== undefined,
    defaultCommand: defaultKeyOf(level) ?? null,
    usage: usageOf(level, m),
    positionals: describe(positionalsOf(level)),
    options: describe([
      ...level.args.filter(({ spec }) => !spec.positional),
      ...spellingsOf(level).builtins,
    ]),
    inheritedOptions: describe(level.inherited),
    rules: describeRules(command.rules ?? {}),
    examples: [...(help.examples ?? [])],
    footer: help.footer ?? null,
    commands,
  };
}

/**
 * Describes a whole tree as plain JSON, for tools and agents. It imports every lazy command and
 * runs no hook. Hidden items and secret values are left out.
 */
export async function describeCommand(
  root: AnyCommand,
  options: DocsOptions = {},
): Promise<ProgramDescription> {
  const level = standaloneLevel(root, { help: true, config: options.config !== undefined });
  const version = typeof level.version === "function" ? await level.version() : level.version;
  const m = translate(coreMessages, options.messages);
  const command = await describeLevel(level, undefined, m, options);
  return { schemaVersion: 1, version: version ?? null, ...command };
}

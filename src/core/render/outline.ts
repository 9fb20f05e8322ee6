import type { CoreMessages } from "../../messages/core.js";
import type { Builtin, RunInfo } from "../../system/host/run-info.js";
import { type Arg, envNamesOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { defaultKeyOf } from "../command/level.js";
import { listingOf } from "../command/ref.js";
import type { CommandMeta } from "../command/types.js";
import {
  hasNegation,
  isRequired,
  type Preset,
  type Spec,
  takesValue,
  textsOf,
} from "../parsers/spec.js";
import { redact, SHORTEST_GUESS, secretsOf } from "./secrets.js";
import { escapeControls } from "./text.js";

// What help, completion and generated docs all say about a command, before any layout.

/** A subcommand as its parent lists it. */
export interface Listing {
  readonly name: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  readonly group: string | undefined;
  readonly notes: readonly string[];
}

const BUILTIN_TEXT = {
  help: "helpFlag",
  version: "versionFlag",
  "no-color": "noColorFlag",
  "no-input": "noInputFlag",
  config: "configFlag",
  json: "jsonFlag",
  yes: "yesFlag",
  quiet: "quietFlag",
  verbose: "verboseFlag",
} as const satisfies Record<Builtin, keyof CoreMessages>;

/** The advice in a `deprecated` setting, if it has any. */
export function adviceOf(deprecated: boolean | string | undefined): string | null {
  return typeof deprecated === "string" ? deprecated : null;
}

/** An argument's description; the kit's own for a built-in flag. */
export function descriptionOf({ spec, builtin }: Arg, m: CoreMessages): string {
  return builtin ? m[BUILTIN_TEXT[builtin]] : (spec.description ?? "");
}

/** The flag that says no to a switch, such as `--no-git`. */
export function negationOf({ flags, spec }: Arg): string | undefined {
  const long = flags.find((flag) => flag[1] === "-");
  // Nobody would write `--no-no-git`.
  const hasOne = hasNegation(spec) && long && !long.startsWith("--no-");
  return hasOne ? `--no-${long.slice(2)}` : undefined;
}

/**
 * An option's flags, short ones first. A switch shows its negation if it is on by default, or if
 * leaving it out does not mean no.
 */
export function flagsOf(arg: Arg): string[] {
  const { flags, spec } = arg;
  const fallback = textsOf(spec.fallback)?.[0] ?? "false";
  const isOn = hasNegation(spec) && fallback !== "false";
  const long = flags.filter((flag) => flag[1] === "-");
  const negation = (spec.prompt || isRequired(spec)) && negationOf(arg);
  if (negation) long.push(negation);
  else if (isOn && long[0]) long[0] = `--[no-]${long[0].slice(2)}`;
  return [...flags.filter((flag) => flag[1] !== "-"), ...long];
}

/** What a value is called. A list's name spells out its choices, which a secret's must not. */
export function typeNameOf({ secret, items, typeName }: Spec): string {
  return secret && items ? "value" : typeName;
}

/** What follows an option's flags: ` <port>`, ` <tag...>`, ` [<level>]`, `[=<when>]` or nothing. */
export function valueSyntaxOf({ spec }: Arg, m: CoreMessages): string {
  const { separator = "", greedy } = spec.variadic ?? {};
  const more = separator || greedy ? `${separator}...` : "";
  const value = `<${spec.placeholder ?? m.typeName(typeNameOf(spec))}${more}>`;
  if (spec.takesNext) return ` [${value}]`;
  return takesValue(spec) ? ` ${value}` : spec.implicit ? `[=${value}]` : "";
}

/** A positional as a usage line shows it: `<file>`, `[file]`, `<files...>` or `[-- flags...]`. */
export function positionalSyntaxOf({ spec, name }: Arg): string {
  const text =
    (spec.placeholder ?? name) + (spec.variadic ? `${spec.variadic.separator ?? ""}...` : "");
  const dashes = spec.rest ? "-- " : "";
  return isRequired(spec) ? `${dashes}<${text}>` : `[${dashes}${text}]`;
}

/** A command's positionals in the order that they are typed, and then its `rest`. */
export function positionalsOf({ positionals, rest }: Level): readonly Arg[] {
  return rest ? [...positionals, rest] : positionals;
}

/**
 * A default as it may be printed. It can hold a URL's login, or a secret that the program has taken
 * from a variable.
 */
export function shownTextsOf(preset: Preset | undefined, info: RunInfo): string[] | undefined {
  // Looking for secrets would slow the help of every program whose defaults are `1` or `true`.
  return textsOf(preset)?.map((text) =>
    text.length < SHORTEST_GUESS ? text : redact(text, secretsOf(info)),
  );
}

function show(preset: Preset | undefined, info: RunInfo): string | undefined {
  return shownTextsOf(preset, info)
    ?.map((text) => escapeControls(text) || '""')
    .join(", ");
}

/** Whether a default is what anybody would assume: off, a count of none, or no text. */
function saysNothing(spec: Spec): boolean {
  const assumed = hasNegation(spec) ? "false" : spec.kind === "count" ? "0" : "";
  return textsOf(spec.fallback)?.join() === assumed;
}

/** The facts that follow an argument's description. A secret's values are never among them. */
export function notesOf(arg: Arg, m: CoreMessages, info: RunInfo, envPrefix?: string): string[] {
  const { spec } = arg;
  const open = spec.secret ? undefined : spec;
  const fallback = saysNothing(spec) ? undefined : show(open?.fallback, info);
  const alone = show(open?.implicit, info);
  const implicit = hasNegation(spec) && alone === "true" ? undefined : alone;
  const env = envNamesOf(arg, envPrefix);
  const [min, max] = (spec.range ?? []).map((end) => (end === undefined ? null : spec.write(end)));
  const isRepeatable = spec.variadic || spec.kind === "count" || spec.kind === "record";
  return [
    spec.prompt ? m.askedNote : !spec.positional && isRequired(spec) && m.requiredNote,
    !spec.positional && isRepeatable && m.repeatableNote,
    open?.choices && m.choicesNote(open.choices),
    min && m.rangeNote(min, max ?? null),
    fallback && m.defaultNote(fallback),
    implicit && m.implicitNote(implicit),
    env.length > 0 && m.envNote(env),
    spec.deprecated && m.deprecatedNote(adviceOf(spec.deprecated)),
  ].filter((note): note is string => Boolean(note));
}

/** A command's one line: its summary, or else the first line of its description. */
export function summaryOf({ summary, description = "" }: Omit<CommandMeta, "name">): string {
  return summary ?? (description.trim().split("\n", 1)[0] as string);
}

/** The visible subcommands, as far as they are known without loading any. */
export function listingsOf(level: Level, m: CoreMessages): Listing[] {
  const listings: Listing[] = [];
  for (const [name, ref] of Object.entries(level.command.commands ?? {})) {
    const listing = listingOf(ref);
    const { aliases = [], group, hidden, deprecated, effect } = listing;
    if (hidden) continue;
    const notes = name === defaultKeyOf(level) ? [m.defaultCommandNote] : [];
    if (effect === "destroy") notes.push(m.effectNote(effect));
    if (deprecated) notes.push(m.deprecatedNote(adviceOf(deprecated)));
    listings.push({ name, aliases, summary: summaryOf(listing), group, notes });
  }
  return listings;
}

/** The ways to call a command, the main one first. */
export function usageOf(level: Level, m: CoreMessages): string[] {
  const { command, path, positionals, rest, routes } = level;
  if (command.help?.usage) return command.help.usage.split("\n");
  const line = (...words: string[]) => [...path, ...words, `[${m.optionsPlaceholder}]`].join(" ");
  const visible = positionals.filter(({ spec }) => !spec.hidden).map(positionalSyntaxOf);
  const hasRest = rest && !rest.spec.hidden;
  const own = line(...visible) + (hasRest ? ` ${positionalSyntaxOf(rest)}` : "");
  if (routes.size === 0) return [own];
  const hasOwn = visible.length > 0 || hasRest;
  const isOptional = (command.run && !hasOwn) || command.defaultCommand;
  const routed = line(isOptional ? `[${m.commandPlaceholder}]` : `<${m.commandPlaceholder}>`);
  return hasOwn ? [own, routed] : [routed];
}

import { DefinitionError } from "../errors.js";
import { isRequired } from "../parsers/spec.js";
import { type Arg, toArg } from "./arg.js";
import type { AnyCommand, CommandMeta, CommandRef, Rules } from "./types.js";

/** A checked definition, in the form that routing, resolving and help all read. */
export interface Model {
  /** Options and positionals, in declaration order. */
  readonly args: readonly Arg[];
  /** Positionals, in the order that they are typed. */
  readonly positionals: readonly Arg[];
  /** Every subcommand's name and aliases, each leading to its key in `commands`. */
  readonly routes: ReadonlyMap<string, string>;
}

type Fail = (key: string, fault: string) => never;

/** Whether a value is a command, as opposed to a way to load one. */
export function isCommand(value: unknown): value is AnyCommand {
  return typeof (value as AnyCommand | undefined)?.meta?.name === "string";
}

/** What is known about a subcommand without loading it. */
export function listingOf(ref: CommandRef): Omit<CommandMeta, "name"> {
  return isCommand(ref) ? ref.meta : typeof ref === "function" ? {} : ref;
}

function checkArg({ key, spec, name, flags }: Arg, owners: Map<string, string>, fail: Fail): void {
  if (spec.passthrough && !(spec.positional && spec.variadic)) {
    fail(key, "passthrough() needs a variadic positional");
  }
  if (spec.positional && spec.global) fail(key, "a positional cannot be global");
  if (spec.choices?.length === 0) fail(key, "an enum needs a choice");
  if ((spec.variadic?.min ?? 0) > (spec.variadic?.max ?? Infinity)) fail(key, "min is above max");
  if (spec.positional) return;
  for (const each of [name, ...(spec.aliases ?? [])]) {
    if (!each || each[0] === "-" || each.includes("=") || each.includes(" ")) {
      fail(key, `'${each}' cannot name a flag: write it without leading dashes, spaces or '='`);
    }
  }
  for (const flag of flags) {
    if (owners.has(flag)) fail(key, `duplicate flag ${flag}, also used by '${owners.get(flag)}'`);
    owners.set(flag, key);
  }
}

function orderPositionals(declared: readonly Arg[], fail: Fail): Arg[] {
  const ordered: Arg[] = [];
  for (const arg of declared) {
    const { index } = arg.spec;
    if (index === undefined) continue;
    if (ordered[index]) fail(arg.key, `duplicate position ${index}, also '${ordered[index].key}'`);
    if (!declared[index]) fail(arg.key, `position ${index} is not in 0 to ${declared.length - 1}`);
    ordered[index] = arg;
  }
  let free = 0;
  for (const arg of declared) {
    while (ordered[free]) free++;
    if (arg.spec.index === undefined) ordered[free] = arg;
  }
  for (let at = 1; at < ordered.length; at++) {
    const before = ordered[at - 1] as Arg;
    const { key, spec } = ordered[at] as Arg;
    if (before.spec.variadic) fail(before.key, "a variadic positional must be the last");
    if (isRequired(spec) && !isRequired(before.spec)) {
      fail(key, `a required positional cannot follow the optional '${before.key}'`);
    }
  }
  return ordered;
}

function routesOf({ commands = {}, defaultCommand }: AnyCommand, fail: Fail): Map<string, string> {
  const routes = new Map<string, string>();
  for (const key of Object.keys(commands)) {
    const ref = commands[key] as CommandRef;
    if (typeof ref !== "function" && !isCommand(ref) && typeof ref?.load !== "function") {
      fail(key, "expected a command, () => import(...) or { load }");
    }
    for (const name of [key, ...(listingOf(ref).aliases ?? [])]) {
      if (!name || name[0] === "-") fail(key, `'${name}' cannot name a command`);
      if (routes.has(name)) fail(key, `duplicate name '${name}', also '${routes.get(name)}'`);
      routes.set(name, key);
    }
  }
  if (defaultCommand !== undefined && !routes.has(defaultCommand)) {
    fail("defaultCommand", `there is no subcommand '${defaultCommand}'`);
  }
  return routes;
}

function checkRules(command: AnyCommand, fail: Fail): void {
  const { requires = {}, implies = {}, ...lists } = command.rules as Rules;
  const known = new Set(Object.keys(command.args ?? {}));
  for (let above = command.parent; above; above = above.parent) {
    for (const [key, { spec }] of Object.entries(above.args ?? {})) if (spec.global) known.add(key);
  }
  const implied = Object.entries(implies).map(([key, values]) => [key, Object.keys(values ?? {})]);
  for (const key of [Object.values(lists), Object.entries(requires), implied].flat(3)) {
    if (!known.has(key as string)) fail(key as string, "a rule names it, but it is not in args");
  }
}

/** Reads a definition into a model, and throws `DefinitionError` if it contradicts itself. */
export function buildModel(command: AnyCommand): Model {
  if (!isCommand(command)) throw new DefinitionError("?", "meta", "a command needs meta.name");
  const fail: Fail = (key, fault) => {
    throw new DefinitionError(command.meta.name, key, fault);
  };
  const args: Arg[] = [];
  const positionals: Arg[] = [];
  const owners = new Map<string, string>();
  const parsers = command.args ?? {};
  for (const key of Object.keys(parsers)) {
    const arg = toArg(key, parsers[key]?.spec ?? fail(key, "expected a parser"));
    checkArg(arg, owners, fail);
    args.push(arg);
    if (arg.spec.positional) positionals.push(arg);
  }
  if (command.rules) checkRules(command, fail);
  return {
    args,
    positionals: orderPositionals(positionals, fail),
    routes: routesOf(command, fail),
  };
}

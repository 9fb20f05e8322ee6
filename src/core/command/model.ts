import { DefinitionError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { isRequired, takesValue } from "../parsers/spec.js";
import { type Arg, toArg } from "./arg.js";
import { BUILTINS } from "./builtins.js";
import { isCommand } from "./ref.js";
import type { AnyCommand, CommandRef } from "./types.js";

/** A checked definition, in the form that routing, resolving and help all read. */
export interface Model {
  /** Options and positionals, in declaration order. */
  readonly args: readonly Arg[];
  /** Positionals, in the order that they are typed. */
  readonly positionals: readonly Arg[];
  /** The argument that takes the words after `--`. It is not among the `positionals`. */
  readonly rest: Arg | undefined;
  /** The declared flags: `--dry-run`, `-n`. */
  readonly flags: Map<string, Arg>;
  /** Every subcommand's name and aliases, each leading to its key in `commands`. */
  readonly routes: ReadonlyMap<string, string>;
}

function fail(command: AnyCommand, key: string, fault: string): never {
  throw new DefinitionError(command?.meta?.name ?? "?", key, fault);
}

function checkSteps(command: AnyCommand, { key, spec }: Arg): void {
  const { positional, variadic } = spec;
  if (spec.passthrough && !(positional && variadic)) {
    fail(command, key, "passthrough() needs a variadic positional");
  }
  if (spec.rest && (spec.passthrough || spec.index !== undefined)) {
    fail(command, key, "rest() can have no position and no passthrough()");
  }
  if (
    (spec.allowDash || variadic?.greedy) &&
    (positional || !(takesValue(spec) || spec.takesNext))
  ) {
    const step = spec.allowDash ? "allowDash()" : "greedy";
    fail(command, key, `${step} needs an option that takes the next word`);
  }
  if (variadic?.separator === "") fail(command, key, "a separator cannot be empty");
  if (positional && spec.global) fail(command, key, "a positional cannot be global");
  if (spec.choices?.length === 0) fail(command, key, "an enum needs a choice");
  if ((variadic?.min ?? 0) > (variadic?.max ?? Infinity)) fail(command, key, "min is above max");
}

function refuseParser(command: AnyCommand, key: string): never {
  const isUncalled = typeof command.args?.[key] === "function";
  fail(command, key, `expected a parser${isUncalled ? ", not a function: call it first" : ""}`);
}

function isMalformed(flag: string): boolean {
  return "--".includes(flag) || flag[2] === "-" || flag.includes("=") || flag.includes(" ");
}

function checkBuiltins(command: AnyCommand): void {
  const isFlag = (flag: unknown) =>
    typeof flag === "string" &&
    !isMalformed(flag) &&
    flag[0] === "-" &&
    (flag[1] === "-" || [...flag].length === 2);
  for (const [key, setting] of Object.entries(command.builtins ?? {})) {
    if (!BUILTINS.some((each) => each.key === key)) fail(command, key, "there is no such built-in");
    if (Array.isArray(setting) ? setting.every(isFlag) : !setting || setting === "hidden") continue;
    fail(command, key, 'expected false, "hidden" or flags such as ["-V", "--version"]');
  }
}

function refuseFlag(command: AnyCommand, { key }: Arg, flag: string, owner?: Arg): never {
  if (owner) fail(command, key, `duplicate flag ${flag}, also used by '${owner.key}'`);
  fail(command, key, `${flag} is no flag: write names without leading dashes, spaces or '='`);
}

function orderPositionals(command: AnyCommand, declared: readonly Arg[]): Arg[] {
  const ordered: Arg[] = [];
  for (const arg of declared) {
    const { index } = arg.spec;
    if (index === undefined) continue;
    const other = ordered[index]?.key;
    if (other) fail(command, arg.key, `duplicate position ${index}, also used by '${other}'`);
    if (!declared[index]) fail(command, arg.key, `position ${index} leaves a gap; they start at 0`);
    ordered[index] = arg;
  }
  const unplaced = declared.filter((arg) => arg.spec.index === undefined);
  return declared.map((_, at) => {
    const arg = ordered[at] ?? (unplaced.shift() as Arg);
    const many = ordered.slice(0, at).find(({ spec }) => spec.variadic);
    if (many && (many.spec.passthrough || arg.spec.variadic || !isRequired(arg.spec))) {
      const rule = many.spec.passthrough ? "" : ", unless only required single ones follow";
      fail(command, many.key, `a variadic positional must be the last${rule}`);
    }
    const optional = ordered.slice(0, at).find(({ spec }) => !isRequired(spec) && !spec.variadic);
    if (optional && isRequired(arg.spec)) {
      fail(command, arg.key, `a required positional cannot follow the optional '${optional.key}'`);
    }
    ordered[at] = arg;
    return arg;
  });
}

function addRoutes(command: AnyCommand, routes: Map<string, string>): void {
  const { commands, defaultCommand } = command;
  const add = (name: string, key: string) => {
    if (!name || name[0] === "-") fail(command, key, `'${name}' cannot name a command`);
    if (routes.has(name))
      fail(command, key, `duplicate name '${name}', also '${routes.get(name)}'`);
    routes.set(name, key);
  };
  for (const key in commands) {
    const ref = commands[key] as CommandRef;
    add(key, key);
    if (typeof ref === "function") continue;
    if (!isCommand(ref) && typeof ref?.load !== "function") {
      fail(command, key, "expected a command, () => import(...) or { load }");
    }
    (isCommand(ref) ? ref.meta : ref).aliases?.forEach((alias) => void add(alias, key));
  }
  if (defaultCommand !== undefined && !routes.has(defaultCommand)) {
    fail(command, "defaultCommand", `there is no subcommand '${defaultCommand}'`);
  }
}

/** Reads a definition into a model, and throws `DefinitionError` if it contradicts itself. */
export function buildModel(command: AnyCommand): Model {
  if (typeof command?.meta?.name !== "string") fail(command, "meta", "a command needs meta.name");
  const args: Arg[] = [];
  let positionals: Arg[] = [];
  let rest: Arg | undefined;
  const flags = new Map<string, Arg>();
  const routes = new Map<string, string>();
  for (const key in command.args) {
    const spec = command.args[key]?.spec ?? refuseParser(command, key);
    const arg = toArg(key, spec);
    args.push(arg);
    if (spec.rest && rest) fail(command, key, `duplicate rest(), also used by '${rest.key}'`);
    if (spec.rest) rest = arg;
    else if (spec.positional) positionals.push(arg);
    if (spec.passthrough || spec.global || spec.choices || spec.variadic || spec.allowDash) {
      checkSteps(command, arg);
    }
    for (const flag of arg.flags) {
      if (isMalformed(flag) || flags.has(flag)) refuseFlag(command, arg, flag, flags.get(flag));
      flags.set(flag, arg);
    }
  }
  if (positionals.length > 1 || positionals[0]?.spec.index) {
    positionals = orderPositionals(command, positionals);
  }
  if (command.commands || command.defaultCommand) addRoutes(command, routes);
  if (command.builtins) checkBuiltins(command);
  const { effect } = command.meta;
  if (effect !== undefined && effect !== "read" && effect !== "write" && effect !== "destroy") {
    fail(command, "effect", 'expected "read", "write" or "destroy"');
  }
  // Either would be ignored, and with it a question or a check that the author counts on.
  if ("effect" in command && !effect) fail(command, "effect", "it belongs in meta");
  if (command.confirm && effect !== "destroy")
    fail(command, "confirm", 'it needs effect: "destroy"');
  if (command.output && "~standard" in Object(command.output)) {
    fail(command, "output", "a schema goes in output: { schema }");
  }
  if (command.rules) lazy.validation().checkRuleKeys(command);
  return { args, positionals, rest, flags, routes };
}

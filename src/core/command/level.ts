import { DefinitionError } from "../../errors.js";
import type { Translation } from "../../messages/translate.js";
import type { Arg, Spellings } from "./arg.js";
import { buildModel, type Model } from "./model.js";
import type { AnyCommand, Builtins, CommandMeta, Hooks } from "./types.js";

/** How many commands may stand above another. It stops a tree that contains itself. */
const MAX_DEPTH = 100;

/** What holds for every command of a tree. */
export interface TreeOptions extends Translation {
  /** Whether it has `--help`, `--version` and the `help` word. */
  readonly help: boolean;
  /** Whether it has `--config`. */
  readonly config: boolean;
}

/** A command in its place in a tree. Its `flags` include the inherited ones. */
export interface Level extends Model {
  readonly command: AnyCommand & Hooks;
  /** The levels from the root down to this one. */
  readonly chain: readonly Level[];
  /** The names that lead here, starting with the program's. */
  readonly path: readonly string[];
  /** The ancestors' global options. */
  readonly inherited: readonly Arg[];
  /** The arguments of the whole chain. */
  readonly all: readonly Arg[];
  readonly version: CommandMeta["version"];
  /** The `builtins` of the whole chain: key by key, the nearest. */
  readonly builtins: Builtins | undefined;
  readonly tree: TreeOptions;
  /** Whether the chain has `rules`, a `validate` or a deprecated command. */
  readonly hasChecks: boolean;
  /** Kept by `spellingsOf`. */
  spellings?: Spellings;
}

/** Whether `above` is `parent`, or a spread of it that still provides what it promises. */
function standsFor(above: AnyCommand, parent: AnyCommand): boolean {
  const globals = Object.entries(parent.args ?? {}).filter(([, { spec }]) => spec.global);
  return (
    globals.every(([key, parser]) => above.args?.[key] === parser) &&
    (!parent.setup || above.setup === parent.setup) &&
    (!parent.parent || above.parent === parent.parent) &&
    (globals.length > 0 || !!parent.setup || above.meta.name === parent.meta?.name)
  );
}

function checkParent({ meta, parent }: AnyCommand, above: readonly Level[]): void {
  if (!parent || above.some((level) => standsFor(level.command, parent))) return;
  const fault = `'${parent.meta?.name}' is not above this command, with its global args and setup`;
  const hint = above.length > 0 ? undefined : "start from the root command, not from this one";
  throw new DefinitionError(meta.name, "parent", fault, { hint });
}

function inherit({ command, args, flags }: Level, option: Arg): void {
  const flag = option.flags.find((each) => flags.has(each));
  const rival = flags.get(flag ?? "") ?? args.find(({ key }) => key === option.key);
  if (rival) {
    const fault = `an inherited option already has ${flag ?? "this key"}`;
    throw new DefinitionError(command.meta.name, rival.key, fault);
  }
  for (const each of option.flags) flags.set(each, option);
}

function place(command: AnyCommand, tree: TreeOptions): Level {
  const model = buildModel(command);
  const { name, version } = command.meta;
  const chain: Level[] = [];
  const level = {
    ...model,
    command: command as Level["command"],
    chain,
    path: [name],
    inherited: [],
    all: model.args,
    version,
    builtins: command.builtins,
    tree,
    hasChecks: !!(command.rules || command.validate || command.meta.deprecated),
  };
  chain.push(level);
  return level;
}

/** Places a command at the top of a tree. */
export function rootLevel(command: AnyCommand, tree: TreeOptions): Level {
  if (command?.parent) checkParent(command, []);
  return place(command, tree);
}

/** Places a command under `above`, where it is called `key`. */
export function childLevel(above: Level, key: string, command: AnyCommand): Level {
  const level = place(command, above.tree);
  if (command.parent) checkParent(command, above.chain);
  if (above.chain.length > MAX_DEPTH) {
    throw new DefinitionError(command.meta.name, "commands", `nested more than ${MAX_DEPTH} deep`);
  }
  const inherited = above.inherited.concat(above.args.filter((arg) => arg.spec.global));
  for (const option of inherited) inherit(level, option);
  return Object.assign(level, {
    chain: above.chain.concat(level),
    path: above.path.concat(key),
    inherited,
    all: above.all.concat(level.args),
    version: level.version ?? above.version,
    builtins: level.builtins ? { ...above.builtins, ...level.builtins } : above.builtins,
    hasChecks: level.hasChecks || above.hasChecks,
  });
}

/** Places a command that is used without its tree under the `parent`s that it declares. */
export function standaloneLevel(command: AnyCommand, tree: TreeOptions): Level {
  return command?.parent
    ? childLevel(standaloneLevel(command.parent, tree), command.meta.name, command)
    : place(command, tree);
}

/** The key in `commands` of the `defaultCommand`, which may be named by an alias. */
export function defaultKeyOf({ routes, command }: Level): string | undefined {
  return routes.get(command.defaultCommand ?? "");
}

/** Whether this is an ancestor's positional, in whose place the subcommand's name stands. */
export function isDisplaced(arg: Arg, leaf: Level): boolean {
  return arg.spec.positional === true && !leaf.args.includes(arg);
}

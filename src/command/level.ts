import { DefinitionError } from "../errors.js";
import type { Spec } from "../parsers/spec.js";
import type { Arg, Builtin } from "./arg.js";
import { buildModel, type Model } from "./model.js";
import type { AnyCommand, CommandMeta } from "./types.js";

/** How many commands may stand above another. It stops a tree that contains itself. */
export const MAX_DEPTH = 100;

/** What a spelling on the command line means. */
export interface Flag {
  readonly arg: Arg;
  readonly negated?: boolean;
}

/** Which built-in flags a run offers, besides `--no-color` and `--no-input`. */
export interface Offers {
  /** `--help`, `--version` and the `help` word. */
  readonly help: boolean;
  readonly config: boolean;
}

/** A command in its place in a tree: its own model, and what it gets from above. */
export interface Level extends Model {
  readonly command: AnyCommand;
  /** The levels above this one, from the root down. */
  readonly ancestors: readonly Level[];
  /** The names that lead here, starting with the program's. */
  readonly path: readonly string[];
  /** The ancestors' global options. */
  readonly inherited: readonly Arg[];
  readonly builtins: readonly Arg[];
  /** Every accepted spelling: `--dry-run`, `--dryRun`, `--no-dry-run`, `-n`. */
  readonly flags: ReadonlyMap<string, Flag>;
  readonly version: CommandMeta["version"];
  readonly offers: Offers;
}

const SWITCH: Spec = { kind: "boolean", typeName: "boolean", read: String, write: String };
const PATH: Spec = { ...SWITCH, kind: "path", typeName: "path", pathType: "file" };

/** Whether `above` is `parent`, or a spread of it that still provides what it promises. */
function standsFor(above: AnyCommand, parent: AnyCommand): boolean {
  return (
    (above.meta.name === parent.meta.name || above.args === (parent.args ?? null)) &&
    (!parent.setup || above.setup === parent.setup) &&
    (!parent.parent || above.parent === parent.parent) &&
    Object.entries(parent.args ?? {}).every(
      ([key, parser]) => !parser.spec.global || above.args?.[key] === parser,
    )
  );
}

function spellingsOf(args: readonly Arg[], name: string): Map<string, Flag> {
  const flags = new Map<string, Flag>();
  const keys = new Set<string>();
  for (const arg of args) {
    const taken = keys.has(arg.key) ? "this key" : arg.flags.find((flag) => flags.has(flag));
    if (taken) throw new DefinitionError(name, arg.key, `an inherited option already has ${taken}`);
    keys.add(arg.key);
    for (const flag of arg.flags) flags.set(flag, { arg });
  }
  // Spellings that nobody declared give way to those that somebody did.
  for (const arg of args) {
    if (arg.spec.positional) continue;
    const byKey = arg.spec.name === undefined;
    const derived = byKey ? [`--${arg.key}`] : [];
    if (byKey && arg.key.length === 1) derived.push(`-${arg.key}`);
    for (const flag of derived) if (!flags.has(flag)) flags.set(flag, { arg });
    if (arg.spec.kind !== "boolean") continue;
    for (const flag of [...arg.flags, ...derived]) {
      const negation = `--no-${flag.slice(2)}`;
      if (flag[1] === "-" && !flags.has(negation)) flags.set(negation, { arg, negated: true });
    }
  }
  return flags;
}

function addBuiltins(flags: Map<string, Flag>, offers: Offers, hasVersion: boolean): Arg[] {
  const builtins: Arg[] = [];
  const add = (builtin: Builtin, spec: Spec, ...short: string[]) => {
    const free = [`--${builtin}`, ...short].filter((flag) => !flags.has(flag));
    const arg = { key: builtin, name: builtin, spec, builtin, flags: free };
    for (const flag of free) flags.set(flag, { arg });
    if (free.length) builtins.push(arg);
  };
  if (offers.config) add("config", PATH);
  add("no-input", SWITCH);
  add("no-color", SWITCH);
  if (offers.help) add("help", SWITCH, "-h");
  if (offers.help && hasVersion) add("version", SWITCH, "-v");
  return builtins;
}

function place(command: AnyCommand, offers: Offers, above?: Level, key?: string): Level {
  const model = buildModel(command);
  const { meta, parent } = command;
  const ancestors = above ? [...above.ancestors, above] : [];
  if (parent && !ancestors.some((level) => standsFor(level.command, parent))) {
    const fault = `'${parent.meta?.name}' is not above this command, with its global args and setup`;
    throw new DefinitionError(meta.name, "parent", fault);
  }
  if (ancestors.length > MAX_DEPTH) {
    throw new DefinitionError(meta.name, "commands", `nested more than ${MAX_DEPTH} deep`);
  }
  const inherited = above ? [...above.inherited, ...above.args.filter((a) => a.spec.global)] : [];
  const flags = spellingsOf([...inherited, ...model.args], meta.name);
  const version = meta.version ?? above?.version;
  const builtins = addBuiltins(flags, offers, version !== undefined);
  const path = [...(above?.path ?? []), key ?? meta.name];
  return { ...model, command, ancestors, path, inherited, builtins, flags, version, offers };
}

/** Places a command at the top of a tree. */
export function rootLevel(command: AnyCommand, offers: Offers): Level {
  return place(command, offers);
}

/** Places a command under `above`, where it is called `key`. */
export function childLevel(above: Level, key: string, command: AnyCommand): Level {
  return place(command, above.offers, above, key);
}

/** Places a command that is used without its tree under the `parent`s that it declares. */
export function standaloneLevel(command: AnyCommand, offers: Offers): Level {
  const above = command?.parent && standaloneLevel(command.parent, offers);
  return place(command, offers, above);
}

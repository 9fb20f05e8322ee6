import type { Builtin } from "../host/settings.js";
import type { Spec } from "../parsers/spec.js";
import type { Arg } from "./arg.js";
import type { Level } from "./level.js";

/** What a spelling on the command line means. */
export interface Flag {
  readonly arg: Arg;
  readonly negated?: boolean;
}

/** All that a command accepts, beyond the flags that were declared. */
export interface Spellings {
  /** `--dry-run`, `-n`, and also `--dryRun`, `--no-dry-run` and `--help`. */
  readonly flags: ReadonlyMap<string, Flag>;
  readonly builtins: readonly Arg[];
}

function addDerived(flags: Map<string, Flag>, arg: Arg): void {
  const { key, spec } = arg;
  const keyed = spec.positional || spec.name ? [] : key.length > 1 ? [`--${key}`] : [`-${key}`];
  keyed.forEach((flag) => void (flags.has(flag) || flags.set(flag, { arg })));
  if (spec.kind !== "boolean") return;
  arg.flags.concat(keyed).forEach((flag) => {
    const negation = `--no-${flag.slice(2)}`;
    if (flag[1] === "-" && !flags.has(negation)) flags.set(negation, { arg, negated: true });
  });
}

function findSpellings(level: Level): Spellings {
  const flags = new Map<string, Flag>();
  level.flags.forEach((arg, flag) => void flags.set(flag, { arg }));
  // What nobody declared gives way to what somebody did, and the kit's own flags give way to both.
  level.inherited.concat(level.args).forEach((arg) => void addDerived(flags, arg));
  const builtins: Arg[] = [];
  const add = (builtin: Builtin, short?: string) => {
    const kind = builtin === "config" ? "path" : "boolean";
    const spec: Spec = { kind, typeName: kind, read: String, write: String };
    const free = [`--${builtin}`, short].filter((flag) => flag && !flags.has(flag)) as string[];
    const arg = { key: builtin, name: builtin, spec, builtin, flags: free };
    free.forEach((flag) => void flags.set(flag, { arg }));
    if (free.length > 0) builtins.push(arg);
  };
  const { config, help } = level.tree;
  if (config) add("config");
  add("no-input");
  add("no-color");
  if (help) add("help", "-h");
  if (help && level.version !== undefined) add("version", "-v");
  return { flags, builtins };
}

/** Worked out on first use: most command lines need only the declared flags. */
export function spellingsOf(level: Level): Spellings {
  level.spellings ??= findSpellings(level);
  return level.spellings;
}

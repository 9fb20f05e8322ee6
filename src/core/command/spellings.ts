import type { Builtin } from "../../system/host/run-info.js";
import { hasNegation, type Spec } from "../parsers/spec.js";
import type { Arg, Flag, Spellings } from "./arg.js";
import { BUILTINS } from "./builtins.js";
import type { Level } from "./level.js";

function addDerived(flags: Map<string, Flag>, arg: Arg): void {
  const { key, spec } = arg;
  const keyed = spec.positional || spec.name ? [] : key.length > 1 ? [`--${key}`] : [`-${key}`];
  for (const flag of keyed) if (!flags.has(flag)) flags.set(flag, { arg });
  if (!hasNegation(spec)) return;
  for (const flag of [...arg.flags, ...keyed]) {
    const negation = `--no-${flag.slice(2)}`;
    if (flag[1] === "-" && !flags.has(negation)) flags.set(negation, { arg, negated: true });
  }
}

function isOffered(builtin: Builtin, { tree, version, command, builtins }: Level): boolean {
  if (builtin === "quiet" || builtin === "verbose") return Boolean(builtins?.[builtin]);
  if (builtin === "json") return Boolean(command.output);
  if (builtin === "yes") return command.meta.effect === "destroy";
  if (builtin === "version") return tree.help && version !== undefined;
  return builtin === "help" || builtin === "config" ? tree[builtin] : true;
}

function findSpellings(level: Level): Spellings {
  const flags = new Map<string, Flag>();
  for (const [flag, arg] of level.flags) flags.set(flag, { arg });
  // What nobody declared gives way to what somebody did, and the kit's own flags give way to both.
  for (const arg of [...level.inherited, ...level.args]) addDerived(flags, arg);
  const builtins: Arg[] = [];
  for (const { key, name, kind = "boolean", flags: usual } of BUILTINS) {
    const setting = level.builtins?.[key];
    if (setting === false || !isOffered(name, level)) continue;
    const hidden = setting === "hidden";
    const wanted = setting && !hidden ? setting.toSorted((a, b) => b.length - a.length) : usual;
    const free = wanted.filter((flag) => !flags.has(flag));
    const spec: Spec = { kind, typeName: kind, read: String, write: String, hidden };
    const arg = { key: name, name, spec, builtin: name, flags: free };
    for (const flag of free) flags.set(flag, { arg });
    if (free.length > 0) builtins.push(arg);
  }
  return { flags, builtins };
}

/** Worked out on first use: most command lines need only the declared flags. */
export function spellingsOf(level: Level): Spellings {
  level.spellings ??= findSpellings(level);
  return level.spellings;
}

/** The main flag of a built-in, if the command has it. */
export function builtinFlagOf(level: Level, name: Builtin): string | undefined {
  return spellingsOf(level).builtins.find(({ builtin }) => builtin === name)?.flags[0];
}

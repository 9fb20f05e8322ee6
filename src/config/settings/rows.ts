import type { Arg } from "../../command/arg.js";
import type { Source } from "../../command/context.js";
import type { Level } from "../../command/level.js";
import { lazy } from "../../lazy.js";
import { MASK } from "../../output/secrets.js";
import { textsOf } from "../../parsers/spec.js";
import { firstSource } from "../../resolve/resolve.js";
import type { Raw } from "../../resolve/types.js";
import { openFiles } from "../files.js";
import { keyOf, type Setting, sectionsFrom } from "./keys.js";
import type { Program } from "./program.js";

/** A setting's value as a run would get it now. */
export interface Row {
  readonly key: string;
  /** The text that would follow the flag. It is a list if the flag may be repeated. */
  readonly value: string | readonly string[];
  readonly source: Source;
  /** The variable or file that the value comes from. */
  readonly origin: string | null;
}

/** Gives the text that a setting gets from its highest source. */
export type Lookup = (setting: Setting) => Raw | undefined;

/** Reads the config files once. A broken file is a warning, so that the rest can still be seen. */
export async function openLookup({ options, settings, run }: Program): Promise<Lookup> {
  const opened = await openFiles(options, settings, "lenient");
  const sections = new Map<Level, ReadonlyMap<Arg, Raw>>();
  return ({ level, arg }) => {
    const files = sections.get(level) ?? opened.read(level.chain);
    sections.set(level, files);
    const tokens = run.scan?.given.get(arg);
    const flag = tokens && ({ source: "flag", tokens, origin: null } as const);
    return firstSource({ settings, files, values: new Map() }, arg, flag);
  };
}

/** A setting's row, unless it has no value or only a computed default. */
export function rowOf(setting: Setting, raw: Raw | undefined, reveal = false): Row | undefined {
  const { spec } = setting.arg;
  const texts = raw ? raw.tokens.map((token) => token ?? "true") : textsOf(spec.fallback);
  if (!texts) return undefined;
  const isList = spec.variadic !== undefined || spec.kind === "record";
  const value = spec.secret && !reveal ? MASK : isList ? texts : (texts.at(-1) ?? "");
  return {
    key: keyOf(setting),
    value,
    source: raw?.source ?? "default",
    origin: raw?.origin ?? null,
  };
}

/** The rows of the whole tree. It warns of each value that a run would refuse. */
export async function listRows(program: Program): Promise<Row[]> {
  const { settings, root } = program;
  const lookup = await openLookup(program);
  const rows: Row[] = [];
  for (const level of await sectionsFrom(root)) {
    for (const arg of [...level.inherited, ...level.args]) {
      const raw = lookup({ level, arg });
      const above = level.inherited.includes(arg) ? (level.chain.at(-2) as Level) : undefined;
      // A global option is listed again only where a section gives it another value.
      if (above && Bun.deepEquals(raw, lookup({ level: above, arg }))) continue;
      if (!raw && (arg.spec.hidden || arg.spec.positional)) continue;
      const error = raw && (await lazy.validation().errorFor(settings, level, arg, raw));
      if (error) lazy.output().warn(settings, () => error.message);
      const row = rowOf({ level, arg }, raw);
      if (row) rows.push(row);
    }
  }
  return rows;
}

import type { Arg } from "../../core/command/arg.js";
import type { Level } from "../../core/command/level.js";
import { textsOf } from "../../core/parsers/spec.js";
import { isSecretName } from "../../core/render/secret-places.js";
import { firstSource } from "../../core/resolve/resolve.js";
import type { Raw } from "../../core/resolve/types.js";
import { parseValue } from "../../core/resolve/value.js";
import { openFiles } from "../files.js";
import { pairsOf } from "../records.js";
import { type Setting, sectionsIn } from "./keys.js";
import type { Program } from "./program.js";

/** The sources of a program's settings, as they were when they were opened. */
export interface Lookup {
  /** The text that a setting's argument gets from its highest source. */
  find(setting: Setting): Raw | undefined;
  /** The subcommands that have a section in any of the files. */
  sections(): Promise<Level[]>;
  /** Has the parts of each secret masked from now on, for these commands and those that have a section. */
  noteSecrets(levels: readonly Level[]): Promise<void>;
}

/**
 * The fields of a secret JSON value whose names mark them as secret. The others, such as a profile's
 * name, are often the values of other settings too, and those must stay readable.
 */
function secretFieldsOf(value: unknown): unknown[] {
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).map(([name, each]) =>
    isSecretName(name) ? each : secretFieldsOf(each),
  );
}

/** Reads the config files once. A broken file is a warning, so that the rest can still be seen. */
export async function openLookup(
  program: Program,
  { isSilent = false, withFlags = true } = {},
): Promise<Lookup> {
  const info = isSilent ? { ...program.info, isSilent } : program.info;
  const opened = openFiles(program.options, info, "lenient");
  const sections = new Map<Level, ReadonlyMap<Arg, Raw>>();
  const seen = new Set<Arg>();
  const lookup: Lookup = {
    find({ level, arg }) {
      const files = sections.get(level) ?? opened.read(level.chain);
      sections.set(level, files);
      const tokens = withFlags ? program.run.scan?.given.get(arg) : undefined;
      const flag = tokens && ({ source: "flag", tokens, origin: null } as const);
      // A global option is looked up for each subcommand, and its variable is warned of only once.
      const once = seen.has(arg) ? { ...info, isSilent: true } : info;
      seen.add(arg);
      return firstSource({ info: once, files, values: new Map() }, arg, flag);
    },
    sections: () => sectionsIn(program.root, opened.tables),
    async noteSecrets(levels) {
      for (const level of new Set([...levels, ...(await lookup.sections())])) {
        for (const arg of [...level.inherited, ...level.args].filter(({ spec }) => spec.secret)) {
          const raw = lookup.find({ level, arg });
          const value = raw ? await parseValue(arg, raw, []) : arg.spec.fallback?.shown?.value;
          const isJson = [arg.spec, ...(arg.spec.items ?? [])].some(({ kind }) => kind === "json");
          info.secrets.push(() => (isJson ? secretFieldsOf(value) : value));
        }
      }
    },
  };
  return lookup;
}

/**
 * The text that would follow a setting's flag, or a list of texts if the flag may be repeated. Without
 * `raw` it is the default's, unless that is computed.
 */
export function textsOfSetting(
  { arg: { spec }, entry }: Setting,
  raw: Raw | undefined,
): string | string[] | undefined {
  const texts = raw ? raw.tokens.map((token) => token ?? "true") : textsOf(spec.fallback);
  if (!texts) return undefined;
  if (entry !== undefined) return pairsOf(texts).get(entry);
  return spec.variadic || spec.kind === "record" ? texts : (texts.at(-1) ?? "");
}

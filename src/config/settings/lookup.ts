import type { Arg } from "../../command/arg.js";
import type { Level } from "../../command/level.js";
import { lazy } from "../../lazy.js";
import { textsOf } from "../../parsers/spec.js";
import { firstSource } from "../../resolve/resolve.js";
import type { Raw } from "../../resolve/types.js";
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
  /** Has every part of a secret masked from now on, for these commands and those that have a section. */
  noteSecrets(levels: readonly Level[]): Promise<void>;
}

/** Reads the config files once. A broken file is a warning, so that the rest can still be seen. */
export async function openLookup(
  program: Program,
  { isSilent = false, withFlags = true } = {},
): Promise<Lookup> {
  const settings = isSilent ? { ...program.settings, isSilent } : program.settings;
  const opened = await openFiles(program.options, settings, "lenient");
  const sections = new Map<Level, ReadonlyMap<Arg, Raw>>();
  const lookup: Lookup = {
    find({ level, arg }) {
      const files = sections.get(level) ?? opened.read(level.chain);
      sections.set(level, files);
      const tokens = withFlags ? program.run.scan?.given.get(arg) : undefined;
      const flag = tokens && ({ source: "flag", tokens, origin: null } as const);
      return firstSource({ settings, files, values: new Map() }, arg, flag);
    },
    sections: () => sectionsIn(program.root, opened.tables),
    async noteSecrets(levels) {
      for (const level of new Set([...levels, ...(await lookup.sections())])) {
        for (const arg of [...level.inherited, ...level.args].filter(({ spec }) => spec.secret)) {
          const raw = lookup.find({ level, arg });
          // Only the parser knows the parts of a list or a JSON value, and `errorFor` notes them.
          if (raw) await lazy.validation().errorFor(settings, level, arg, raw);
          else settings.secrets.push(() => arg.spec.fallback?.shown?.value);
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

import type { Arg } from "../../command/arg.js";
import type { Level } from "../../command/level.js";
import { textsOf } from "../../parsers/spec.js";
import { firstSource } from "../../resolve/resolve.js";
import type { Raw } from "../../resolve/types.js";
import { openFiles } from "../files.js";
import { pairsOf } from "../records.js";
import { type Setting, sectionsIn } from "./keys.js";
import type { Program } from "./program.js";

/** The sources of a program's settings, as they were when they were opened. */
export interface Lookup {
  /** The text that a setting's argument gets from its highest source. A secret's is then masked. */
  find(setting: Setting): Raw | undefined;
  /** The subcommands that have a section in any of the files. */
  sections(): Promise<Level[]>;
}

/** Reads the config files once. A broken file is a warning, so that the rest can still be seen. */
export async function openLookup(
  program: Program,
  { isSilent = false, withFlags = true } = {},
): Promise<Lookup> {
  const settings = isSilent ? { ...program.settings, isSilent } : program.settings;
  const opened = await openFiles(program.options, settings, "lenient");
  const sections = new Map<Level, ReadonlyMap<Arg, Raw>>();
  return {
    find({ level, arg }) {
      const files = sections.get(level) ?? opened.read(level.chain);
      sections.set(level, files);
      const tokens = withFlags ? program.run.scan?.given.get(arg) : undefined;
      const flag = tokens && ({ source: "flag", tokens, origin: null } as const);
      return firstSource({ settings, files, values: new Map() }, arg, flag);
    },
    sections: () => sectionsIn(program.root, opened.tables),
  };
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

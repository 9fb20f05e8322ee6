import type { ProgramOptions, RunInfo } from "../../system/host/run-info.js";
import type { Scan, Token } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import type { Source } from "../command/context.js";
import type { Level } from "../command/level.js";

/** What resolving needs to know about a value's source. */
interface Standing {
  /** The command line is 0, a variable 1, the nearest config file 2, and each further file more. */
  readonly depth?: number | undefined;
  /** Set if a project's file or an MCP call gave it, and not the person who runs the program. */
  readonly isUntrusted?: boolean | undefined;
  /**
   * Set on a saved setting, which may be older than its parser. Gives the text to use: this one
   * if the parser accepts it, and otherwise, after a warning, that of the next source.
   */
  readonly recheck?: (() => Promise<Raw | undefined>) | undefined;
}

/** An argument's text, before parsing. */
export interface Raw extends Standing {
  readonly source: Source;
  readonly tokens: readonly Token[];
  /** The variable or file that it came from. */
  readonly origin: string | null;
}

/** An argument's value. */
export interface Resolved extends Standing {
  readonly value: unknown;
  readonly source: Source | null;
  /** The variable, file or implying flag that it came from. */
  readonly origin?: string | null;
  /** Set on a default that stands in for a value whose rival came from a higher source. */
  readonly isOutranked?: boolean;
  /** Set on a default or fallback that `ask` has given, so that a second `ask` gives it too. */
  readonly isAnswer?: boolean;
  /** The text that it was parsed from, if any. */
  readonly tokens?: readonly Token[] | undefined;
}

/** The values found so far. An argument whose text was refused holds `undefined`. */
export type Values = Map<Arg, Resolved>;

/** What one command's hooks are told about their arguments. */
export interface Inputs {
  readonly args: Record<string, unknown>;
  readonly sources: Record<string, Source | null>;
}

/** Values from files, for `runMain`'s `config`. Make one with `configFile`. */
export interface ConfigSource {
  /** For the kit's own use: what `configFile` was given. */
  readonly "~options"?: { readonly name: string; readonly paths?: "cwd" | "file" | undefined };
  /**
   * For the kit's own use; not a stable interface. Finds text for the arguments of `chain`, and
   * throws `UsageError` for a file that is unusable. When `"lenient"`, it warns and skips the file.
   */
  read(info: RunInfo, chain: readonly Level[], mode?: "lenient"): Promise<ReadonlyMap<Arg, Raw>>;
}

/** The options of a program that resolving reads. */
export interface ResolveOptions extends ProgramOptions {
  /** Reads values from files, and adds `--config`. Make one with `configFile`. */
  config?: ConfigSource | undefined;
}

/** A command line that has been routed, and whose arguments now need their values. */
export interface Call {
  readonly info: RunInfo<ResolveOptions>;
  readonly leaf: Level;
  readonly scan: Scan;
  /** What the root got earlier, if it is already entered. Its options keep those values. */
  readonly rootInputs?: Inputs | undefined;
}

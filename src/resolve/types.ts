import type { Scan, Token } from "../argv/scan.js";
import type { Arg } from "../command/arg.js";
import type { Source } from "../command/context.js";
import type { Level } from "../command/level.js";
import type { ProgramOptions, Settings } from "../host/settings.js";

/** An argument's text, before parsing. */
export interface Raw {
  readonly source: Source;
  readonly tokens: readonly Token[];
  /** The variable or file that it came from. */
  readonly origin: string | null;
}

/** An argument's value. */
export interface Resolved {
  readonly value: unknown;
  readonly source: Source | null;
  /** The variable, file or implying flag that it came from. */
  readonly origin?: string | null;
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
  /**
   * For the kit's own use; not a stable interface. Finds text for the arguments of `chain`, and
   * throws `UsageError` for a file that is unusable.
   */
  read(settings: Settings, chain: readonly Level[]): Promise<ReadonlyMap<Arg, Raw>>;
}

/** The options of a program that resolving reads. */
export interface ResolveOptions extends ProgramOptions {
  /** Reads values from files, and adds `--config`. Make one with `configFile`. */
  config?: ConfigSource | undefined;
}

/** A command line that has been routed, and whose arguments now need their values. */
export interface Call {
  readonly settings: Settings<ResolveOptions>;
  readonly leaf: Level;
  readonly scan: Scan;
  /** What the root got earlier, if it is already entered. Its options keep those values. */
  readonly rootInputs?: Inputs | undefined;
}

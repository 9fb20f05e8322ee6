import type { Messages } from "../../messages/index.js";
import type { Host } from "./host.js";

/** The flags that the kit adds wherever the author has not taken their names. */
export type Builtin =
  "help" | "version" | "no-color" | "no-input" | "config" | "json" | "yes" | "quiet" | "verbose";

/** How much a run says, as the built-in `--quiet` and `--verbose` have set it. */
export type Verbosity = "quiet" | "normal" | "verbose";

/** The built-in flags that were given, each with its value if it takes one. */
export type BuiltinFlags = { [Name in Builtin]?: string | true };

/** How help and errors are styled. Where colour is off, escape codes in the results are dropped. */
export interface Theme {
  /** `USAGE`, `OPTIONS` and the other headings. */
  heading: (text: string) => string;
  /** Command names. */
  command: (text: string) => string;
  /** Flags and positionals. */
  flag: (text: string) => string;
  /** The `<value>` after a flag. */
  placeholder: (text: string) => string;
  /** Notes such as defaults, and pointers to more help. */
  muted: (text: string) => string;
  /** The `error:` label. */
  error: (text: string) => string;
  /** The `warning:` label. */
  warning: (text: string) => string;
}

/** How a program's questions and displays behave. */
export interface PromptOptions {
  /** With `false`, the command that repeats the run is never printed. */
  repeat?: boolean | undefined;
  /**
   * Where prompts and displays write. `--json` and MCP still keep them out of the result. Default:
   * `"stderr"`.
   */
  output?: "stdout" | "stderr" | undefined;
}

/** The options of a program that parsing and rendering read. */
export interface ProgramOptions {
  /** Gives every option a variable: with `"APP"`, `dryRun` is read from `APP_DRY_RUN`. */
  envPrefix?: string | undefined;
  /** Restyles help and errors. */
  theme?: Partial<Theme> | undefined;
  /** Replaces the kit's own words, to translate them. */
  messages?: Partial<Messages> | undefined;
  /** Changes where prompts write, and whether the command that repeats the run is printed. */
  prompts?: PromptOptions | undefined;
}

/**
 * How a program was called. The code that resolves arguments and renders messages gets only this,
 * and never the run.
 */
export interface RunInfo<Options extends ProgramOptions = ProgramOptions> {
  readonly host: Host;
  readonly options: Options;
  readonly builtins: BuiltinFlags;
  /**
   * Each function returns values that no message may show. The functions are called only when a
   * message needs masking.
   */
  readonly secrets: (() => unknown)[];
  /** Whether the command line has been read, so that `builtins` is complete. */
  isParsed?: boolean;
  /** Whether a hook has read `canAsk`, and so may act differently under `--no-input`. */
  wasCanAskRead?: boolean;
  /** Set while a completion is worked out, when a warning would land in the user's line. */
  readonly isSilent?: boolean;
}

/** The `RunInfo` of a command line that is not read yet. It keeps the flags and secrets of `outer`. */
export function newRunInfo<Options extends ProgramOptions>(
  host: Host,
  options: Options,
  outer?: RunInfo,
): RunInfo<Options> {
  // `--json` and `--yes` apply to a single command, so a nested run does not inherit them.
  const { json: _json, yes: _yes, ...builtins } = outer?.builtins ?? {};
  return { host, options, builtins, secrets: outer?.secrets ?? [] };
}

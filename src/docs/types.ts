import type { OutputDescription } from "../core/command/output.js";
import type { Effect } from "../core/command/types.js";
import type { MainOptions } from "../runtime/lifecycle/run.js";

/** The options given to `runMain` that change what the docs should say. */
export type DocsOptions = Pick<MainOptions, "envPrefix" | "config" | "messages">;

/** An option or positional, in `describeCommand`'s result. */
export interface ArgDescription {
  /** The key in `args`. */
  key: string;
  /** The main flag, then its aliases. Empty for a positional. */
  flags: string[];
  /** As help shows it: `-p, --port <port>` or `[files...]`. */
  syntax: string;
  /** The parser's type name, such as `integer`. */
  type: string;
  description: string;
  /** The facts below, as help words them: `default: 3`. */
  notes: string[];
  group: string | null;
  /** Whether it needs a value, which may be the next word. */
  takesValue: boolean;
  required: boolean;
  variadic: boolean;
  /** Whether nothing is a flag from its first word on. */
  passthrough: boolean;
  /** Whether it collects the flags that the command does not have. */
  collectsUnknown: boolean;
  /** Whether it takes the words after `--`. It is then the last of the `positionals`. */
  rest: boolean;
  /** Whether its value may be left out, and may still be the next word. */
  takesNext: boolean;
  /** Whether it takes the next word even if that looks like a flag. */
  allowDash: boolean;
  /** Whether it takes all the words up to the next flag. */
  greedy: boolean;
  /** What each of its words is split at. */
  separator: string | null;
  global: boolean;
  /** Added by the kit, as `--help` is. */
  builtin: boolean;
  secret: boolean;
  /** Present if a project's files and MCP calls are kept from setting it. */
  trusted?: true;
  deprecated: boolean | string;
  choices: string[] | null;
  /** The default as typed words, one unless variadic. `null` if there is none, or it is computed or secret. */
  default: string[] | null;
  env: string[];
  prompt: string | null;
}

/** A command, in `describeCommand`'s result. */
export interface CommandDescription {
  name: string;
  /** The words that call it, starting with the program's name. */
  path: string[];
  aliases: string[];
  summary: string;
  description: string;
  group: string | null;
  deprecated: boolean | string;
  /** What running it does, if it says. */
  effect: Effect | null;
  /** Its result, if it has an `output`. */
  output: OutputDescription | null;
  /** Whether it has a `run` of its own. */
  runnable: boolean;
  defaultCommand: string | null;
  usage: string[];
  positionals: ArgDescription[];
  options: ArgDescription[];
  inheritedOptions: ArgDescription[];
  /** The command's `rules`, by argument key. `implies` lists the keys that each one sets. */
  rules: Record<"conflicts" | "exactlyOne" | "atLeastOne", string[][]> &
    Record<"requires" | "implies", Record<string, string[]>>;
  examples: string[];
  footer: string | null;
  commands: CommandDescription[];
}

/** The root command, and the version of this format. */
export interface ProgramDescription extends CommandDescription {
  /** Within one schema version, fields are only ever added. */
  schemaVersion: 1;
  /** The program's own version. */
  version: string | null;
}

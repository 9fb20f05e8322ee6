import type { Verbosity } from "../../system/host/run-info.js";
import type { AnyParser } from "../parsers/types.js";
import type { Outcome, Resources, ShutdownOptions, Source } from "./context.js";
import type { Output } from "./output-types.js";
import type { Answer, Question } from "./question.js";

type Empty = Record<never, never>;

/** Any parser whose chain has this trait. */
export type Has<Trait extends string> = { "~types": { traits: Record<Trait, true> } };

/** A command's arguments: parsers by key. It is a plain object, so it can be spread and shared. */
export type ArgsRecord = Record<string, AnyParser>;

type Values<A extends ArgsRecord, Inherited> = {
  -readonly [K in keyof A | keyof Inherited]: K extends keyof A
    ? A[K]["~types"]["value"]
    : Inherited[K & keyof Inherited];
} & {};

/**
 * The values of the parsers `A`, and the inherited values. The compiler prints an imported type by its
 * name. The condition hides this name, so that hovers and messages show a plain object.
 */
export type ParsedArgs<A extends ArgsRecord, Inherited> = [Inherited] extends [unknown]
  ? Values<A, Inherited>
  : never;

/**
 * The same, with one member for each member of `Inherited`, which an ancestor's rules may have split.
 * While TypeScript types a wrapper around a hook, all that it has not inferred is `never`.
 */
export type SplitArgs<A extends ArgsRecord, Inherited> = [Inherited] extends [Record<string, never>]
  ? Values<[A] extends [never] ? Empty : A, Empty>
  : Inherited extends unknown
    ? Values<[A] extends [never] ? Empty : A, Inherited>
    : never;

/** The `args` of a record of parsers or of a whole command. No rule narrows them. */
export type InferArgs<T> = T extends { readonly "~types"?: { args: infer Args }; meta: CommandMeta }
  ? Args
  : T extends ArgsRecord
    ? Values<T, Empty>
    : never;

/** What every hook receives. Its functions can be destructured. */
export interface Context<Args = Record<string, unknown>, State = Record<string, unknown>>
  extends Resources {
  /** The parsed values: this command's own, and its ancestors' global ones. */
  readonly args: Args;
  /** Where each value came from; `null` when it came from nowhere. */
  readonly sources: { readonly [K in keyof Args]: Source | null };
  /** What the `setup` hooks of this command and its ancestors returned, merged. */
  readonly state: State;
  /** Fires when the run ends by anything but success. Pass it to `fetch` and other long waits. */
  readonly signal: AbortSignal;
  /** The top of the tree, and the subcommand names that led to the chosen command. */
  readonly command: { readonly root: AnyCommand; readonly path: readonly string[] };
  /**
   * The argument's value, if a flag, variable, config file or rule gave one. Otherwise it asks now.
   * Where nobody can be asked it gives `fallback` or the default, or else fails with status 2.
   *
   * It asks once, so refuse an answer in the question's `validate` to let a person try again. The
   * answer is added to `args` and checked by the `rules`, but the command's own `validate` has
   * already run. Help shows such an argument as an ordinary option.
   */
  ask<Key extends keyof Args & string, const Given extends { choices?: unknown } = Empty>(
    this: void,
    key: Key,
    // The second member only lets TypeScript infer `Given`, and is `never` afterwards.
    question?:
      | NoInfer<Question<Exclude<Args[Key], null>>>
      | ([Given, 0] extends [unknown, 1] ? Given : never),
  ): Promise<Answer<Exclude<Args[Key], null>, Given>>;
  /** Whether a prompt would be shown. */
  readonly canAsk: boolean;
  /** What the built-in `--quiet` or `--verbose` asks for. If both are given, the last wins. */
  readonly verbosity: Verbosity;
  /** The chosen command's help, as `--help` prints it. */
  readonly help: () => string;
  /**
   * Unwinds the hook by throwing, cleans up, and ends the run with this status.
   *
   * Write `return exit(1)` to make TypeScript narrow the code after it.
   */
  readonly exit: (code?: number) => never;
}

/** What `cleanup` receives. */
export interface CleanupContext<Args = Record<string, unknown>, State = Record<string, unknown>>
  extends Context<Args, State> {
  /** How the run ended. */
  readonly outcome: Outcome;
}

/** What `run` receives, from a record of parsers or from a whole command with its state. */
export type CommandContext<T extends ArgsRecord | AnyCommand = ArgsRecord, State = Empty> = Context<
  T extends { readonly "~types"?: { narrowed: infer Args }; meta: CommandMeta }
    ? Args
    : InferArgs<T>,
  T extends { readonly "~types"?: { state: infer Own }; meta: CommandMeta } ? Own : State
>;

/** Whether a command only reads, changes something, or does what cannot be undone. */
export type Effect = "read" | "write" | "destroy";

/** Names and describes a command. */
export interface CommandMeta {
  /** The program's name. A subcommand is called by its key in `commands`. */
  name: string;
  /** Turns on `--version`, here and in subcommands. A function is called only when it is asked for. */
  version?: string | (() => string | Promise<string>);
  /** The text at the top of this command's help. */
  description?: string;
  /** One line for the parent's list of commands. Default: the description's first line. */
  summary?: string;
  /** Other names for this subcommand. For a lazy one, set them beside `load` instead. */
  aliases?: readonly string[];
  /** The heading that the parent's help lists this command under. */
  group?: string;
  /** Leaves the command out of help, docs, completion and suggestions. It still runs. */
  hidden?: boolean;
  /** Keeps the command working, with a warning on stderr. Text says what to use instead. */
  deprecated?: boolean | string;
  /** What running it does. `"destroy"` asks first, and adds `--yes`. With any, it can be an MCP tool. */
  effect?: Effect;
}

/** Additions to a command's help, or a replacement for it. */
export interface HelpConfig {
  /** Text above everything else, printed as it is. */
  header?: string;
  /** Text below everything else. */
  footer?: string;
  /** Replaces the generated usage line, in help and in errors. */
  usage?: string;
  /** Whole command lines, starting with the program's name. */
  examples?: readonly string[];
  /** Returns the whole help text. To build on the one that it replaces, call `generated`. */
  render?(command: AnyCommand, meta: CommandMeta, generated: () => string): string;
}

/** A built-in flag turned off, left out of help, or given other flags: `["-V", "--version"]`. */
export type BuiltinSetting = false | "hidden" | readonly `-${string}`[];

/** Changes to the flags that the kit adds. A flag of the author's own still wins over them. */
export interface Builtins {
  /**
   * Default: `-h` and `--help`. `false` also turns off the word `help`.
   *
   * Help wins over usage errors, and runs no hook.
   */
  help?: BuiltinSetting;
  /**
   * Default: `-v` and `--version`, where there is a `meta.version`.
   *
   * If the line also names a command or an argument, a warning says that nothing was run.
   */
  version?: BuiltinSetting;
  /** Default: `--no-color`. */
  noColor?: BuiltinSetting;
  /** Default: `--no-input`. */
  noInput?: BuiltinSetting;
  /**
   * Default: `--config`, where the program has a `config`.
   *
   * With `false`, config files are still read, and an unusable file is only a warning.
   */
  config?: BuiltinSetting;
  /** Default: `--json`, where the command has an `output`. */
  json?: BuiltinSetting;
  /** Default: `--yes`, where the command's effect is `"destroy"`. */
  yes?: BuiltinSetting;
  /**
   * Off unless it is listed, as `["-q", "--quiet"]`. Silences steps, spinners and logs.
   *
   * A display is still drawn if it is given an `output` stream, or is called before `runMain` has
   * read the command line.
   */
  quiet?: BuiltinSetting;
  /** Off unless it is listed, as `["-v", "--verbose"]`. Shows `log.debug`, each `$` command and stacks. */
  verbose?: BuiltinSetting;
}

/** Loads a subcommand when it is needed: `() => import("./deploy.ts")`, with a default export. */
export type LazyCommandRef = () => Promise<{ default: AnyCommand } | AnyCommand>;

/** A lazy subcommand with what help and routing need to know before it is loaded. */
export interface DescribedCommandRef
  extends Pick<CommandMeta, "description" | "aliases" | "group" | "hidden"> {
  /** Imports the command. */
  load: LazyCommandRef;
}

/** An entry of `commands`. */
export type CommandRef = AnyCommand | LazyCommandRef | DescribedCommandRef;

/** Any command, whatever its arguments and state. */
export interface AnyCommand {
  meta: CommandMeta;
  args?: ArgsRecord;
  commands?: Readonly<Record<string, CommandRef>>;
  defaultCommand?: string | undefined;
  parent?: AnyCommand;
  rules?: object;
  help?: HelpConfig;
  builtins?: Builtins;
  output?: boolean | Output<never, unknown, string>;
  shutdown?: ShutdownOptions;
  /** For the kit's own commands: runs without its ancestors' arguments, config and hooks. */
  readonly "~alone"?: boolean;
  /** For the kit's own commands: needs all of a piped stdin, so no secret can be read from it. */
  readonly "~readsStdin"?: boolean;
  // The compiler knows that any function fits this signature, and does not work out its parameters.
  validate?(...given: never[]): unknown;
  confirm?(...given: never[]): unknown;
  setup?(...given: never[]): unknown;
  run?(...given: never[]): unknown;
  cleanup?(...given: never[]): unknown;
  onError?(...given: never[]): unknown;
}

/** A command's hooks as the kit calls them, with whatever its parsers and `setup` hooks gave. */
export interface Hooks {
  validate?(args: Record<string, unknown>): unknown;
  confirm?(context: { args: Record<string, unknown> }): unknown;
  setup?(context: Context): unknown;
  run?(context: Context): unknown;
  cleanup?(context: CleanupContext): unknown;
  onError?(error: unknown, context: Context): unknown;
}

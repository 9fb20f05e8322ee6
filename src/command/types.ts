import type { StandardSchema } from "../parsers/schema-types.js";
import type { AnyParser } from "../parsers/types.js";
import type { Outcome, Resources, ShutdownOptions, Source } from "./context.js";
import type { Question } from "./question.js";

type Empty = Record<never, never>;
type Plain<T> = { [K in keyof T]: T[K] } & {};
type Has<Trait extends string> = { "~types": { traits: Record<Trait, true> } };

/** A command's arguments: parsers by key. It is a plain object, so it can be spread and shared. */
export type ArgsRecord = Record<string, AnyParser>;

type ParsedArgs<A extends ArgsRecord, Inherited> = {
  -readonly [K in keyof A | keyof Inherited]: K extends keyof A
    ? A[K]["~types"]["value"]
    : Inherited[K & keyof Inherited];
} & {};

/** When a subcommand runs, its ancestors' positionals were not given. */
type HookValues<A extends ArgsRecord, Inherited, Names> = [Names] extends [never]
  ? ParsedArgs<A, Inherited>
  : {
      [K in keyof ParsedArgs<A, Inherited>]:
        | ParsedArgs<A, Inherited>[K]
        | (K extends keyof A ? MaybeAbsent<A[K]> : never);
    };
type MaybeAbsent<P> =
  P extends Has<"positional"> ? (P extends Has<"variadic"> | Has<"filled"> ? never : null) : never;

type Globals<A extends ArgsRecord> = {
  [K in keyof A as A[K] extends Has<"global"> ? K : never]: A[K]["~types"]["value"];
};

type StateOf<Inherited, Returned> = [Returned] extends [object]
  ? [keyof Inherited] extends [never]
    ? Returned
    : Plain<Omit<Inherited, keyof Returned> & Returned>
  : [Extract<Returned, object>] extends [never]
    ? Inherited
    : Plain<Inherited & Partial<Extract<Returned, object>>>;

/** The `args` that a handler receives, from a record of parsers or from a whole command. */
export type InferArgs<T> = T extends { readonly "~types"?: { args: infer Args }; meta: CommandMeta }
  ? Args
  : T extends ArgsRecord
    ? ParsedArgs<T, Empty>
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
   * Where nobody can be asked it gives `fallback`, or else the default, or else fails with status 2.
   */
  ask<Key extends keyof Args & string>(
    this: void,
    key: Key,
    question?: NoInfer<Question<Exclude<Args[Key], null>>>,
  ): Promise<Exclude<Args[Key], null>>;
  /** Whether a prompt would be shown. */
  readonly canAsk: boolean;
  /** The chosen command's help, as `--help` prints it. */
  readonly help: () => string;
  /** Unwinds the hook by throwing, cleans up, and ends the run with this status. */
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
  InferArgs<T>,
  T extends { readonly "~types"?: { state: infer Own }; meta: CommandMeta } ? Own : State
>;

/** Whether a command only reads, changes something, or does what cannot be undone. */
export type Effect = "read" | "write" | "destroy";

/** TypeScript reads `"open"` in a returned object as any string, so literals are left to the schema. */
type Widened<T> = unknown extends T
  ? T
  : T extends string
    ? string
    : T extends number
      ? number
      : T extends boolean
        ? boolean
        : T extends (...args: never[]) => unknown
          ? T
          : { readonly [K in keyof T]: Widened<T[K]> };

/** What `run` may return, if a schema has to accept its result, or each item that it yields, as a `T`. */
type Producing<T> = unknown extends T
  ? unknown
  : Widened<T> | PromiseLike<Widened<T>> | AsyncIterable<Widened<T>> | Generator<Widened<T>>;

/** The result of a `run` that returns `R`, or one item of its stream. */
type ItemOf<R> =
  Awaited<R> extends AsyncIterable<infer Item> | Generator<infer Item> ? Item : Awaited<R>;

/** One row of a result: an item of a list, or else the result itself. Text is printed as it is. */
type RowOf<Item> = Item extends readonly (infer Row)[] | ReadonlySet<infer Row>
  ? Row
  : Exclude<Item, string | null | undefined>;

/** The keys that any member of `Row` has. */
type KeyOf<Row> =
  Row extends ReadonlyMap<infer Key, unknown>
    ? Key & string
    : Row extends object
      ? keyof Row & string
      : never;

/** A table's column: a key of the rows, or a header with a key or a function that gives the cell. */
export type Column<Row = Record<string, unknown>, Key = KeyOf<Row>> =
  Key | { readonly header: string; readonly value: Key | ((row: Row) => unknown) };

/** How a command's result is shown and described. For a stream, both are about one item. */
export interface Output<Item = unknown, Accepted = unknown, Key = KeyOf<RowOf<Item>>> {
  /** The text for people. Default: a table for rows, `key: value` for an object, text as it is. */
  text?(result: Item): string;
  /** The table's columns in order, in place of `text`. `--json` still has every field. */
  columns?: readonly Column<RowOf<Item>, Key>[];
  /** A Standard Schema. The result must pass it, and what it gives is printed under `--json`. */
  schema?: StandardSchema<unknown> & {
    readonly "~standard": { readonly types?: { readonly input: Accepted } | undefined };
  };
}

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
  /** Default: `-h` and `--help`. `false` also turns off the word `help`. */
  help?: BuiltinSetting;
  /** Default: `-v` and `--version`, where there is a `meta.version`. */
  version?: BuiltinSetting;
  /** Default: `--no-color`. */
  noColor?: BuiltinSetting;
  /** Default: `--no-input`. */
  noInput?: BuiltinSetting;
  /** Default: `--config`, where the program has a `config`. */
  config?: BuiltinSetting;
  /** Default: `--json`, where the command has an `output`. */
  json?: BuiltinSetting;
  /** Default: `--yes`, where the command's effect is `"destroy"`. */
  yes?: BuiltinSetting;
}

/** How arguments depend on each other. A default or a `false` does not count as given. */
export interface Rules<Args = Record<string, unknown>> {
  /** Of each list, at most one may be given. */
  conflicts?: readonly (readonly (keyof Args)[])[];
  /** Of each list, exactly one must be given. */
  exactlyOne?: readonly (readonly (keyof Args)[])[];
  /** Of each list, at least one must be given. */
  atLeastOne?: readonly (readonly (keyof Args)[])[];
  /** When the key is given, these must be too. */
  requires?: { readonly [K in keyof Args]?: readonly (keyof Args)[] };
  /** When the key is given, these take the stated values, unless they were given themselves. */
  implies?: { readonly [K in keyof Args]?: Partial<Args> };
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
  validate?(args: never): unknown;
  confirm?(context: never): unknown;
  setup?(context: never): unknown;
  run?(context: never): unknown;
  cleanup?(context: never): unknown;
  onError?(error: unknown, context: never): unknown;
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

/** What `defineCommand` takes. Only `A`, the record of parsers, is worth naming by hand. */
export interface CommandDef<
  A extends ArgsRecord = ArgsRecord,
  Returned = unknown,
  ParentArgs = Empty,
  ParentState = Empty,
  Names extends string = string,
  Routes = never,
  SetupAdvice = never,
  Result = unknown,
  Accepted = unknown,
  ExtraKey = never,
> {
  /** The command's name and description. */
  meta: CommandMeta;
  /** Parsers by key. The key `dryRun` is the flag `--dry-run`. */
  args?: A;
  /** Subcommands by name. Only the chosen one is imported. */
  commands?: { readonly [Name in Names]: CommandRef };
  /** The subcommand that runs when none is named. An unknown word is still an error. */
  defaultCommand?: NoInfer<Names>;
  /** An ancestor's definition. Its global args and `setup` state are then typed here. */
  parent?: AnyCommand & { readonly "~types"?: { globals: ParentArgs; state: ParentState } };
  /** How the arguments depend on each other. A broken rule is a usage error. */
  rules?: NoInfer<Rules<ParsedArgs<A, ParentArgs>>>;
  /** Additions to the generated help. */
  help?: HelpConfig;
  /** Renames, hides or turns off `--help` and the other built-in flags, here and in descendants. */
  builtins?: Builtins;
  /** How a run of this command or a descendant shuts down. Key by key, it wins over those above. */
  shutdown?: ShutdownOptions;
  /** Checks the arguments together before any hook runs. A returned message is a usage error. */
  validate?(
    args: NoInfer<HookValues<A, ParentArgs, Routes>>,
  ): string | undefined | Promise<string | undefined>;
  /**
   * For a command whose effect is `"destroy"`: the question to ask before any hook runs. `false`
   * means that no question and no `--yes` are needed, as for a dry run.
   */
  confirm?(
    context: NoInfer<{ readonly args: ParsedArgs<A, ParentArgs> }>,
  ): string | false | Promise<string | false>;
  /** Runs before `run`, and before a subcommand. What it returns is merged into `state`. */
  setup?(
    context: NoInfer<Context<HookValues<A, ParentArgs, Routes>, ParentState>>,
  ): Returned | Promise<Returned> | SetupAdvice;
  /** The command's work. It does not run when a subcommand is chosen. */
  run?(
    context: NoInfer<Context<ParsedArgs<A, ParentArgs>, StateOf<ParentState, Returned>>>,
  ): Result & NoInfer<Producing<Accepted>>;
  /** Makes what `run` returns or yields the command's result, and adds `--json`. Write it below `run`. */
  output?:
    | boolean
    | Output<NoInfer<ItemOf<Result>>, Accepted, NoInfer<KeyOf<RowOf<ItemOf<Result>>> | ExtraKey>>;
  /** Runs exactly once after `setup` was reached, however the run ends. */
  cleanup?(
    context: NoInfer<
      CleanupContext<HookValues<A, ParentArgs, Routes>, Partial<StateOf<ParentState, Returned>>>
    >,
  ): unknown;
  /** Replaces the error report, after cleanup. Set `process.exitCode` to change the status. */
  onError?(
    error: unknown,
    context: NoInfer<
      Context<HookValues<A, ParentArgs, Routes>, Partial<StateOf<ParentState, Returned>>>
    >,
  ): unknown;
}

/** What `defineCommand` returns: the definition, with the types that descendants inherit. */
export interface Command<
  A extends ArgsRecord,
  Returned,
  ParentArgs,
  ParentState,
  Names extends string,
> extends CommandDef<A, Returned, ParentArgs, ParentState, Names, Names> {
  /** Carries types only; there is nothing here at run time. */
  readonly "~types"?: {
    args: ParsedArgs<A, ParentArgs>;
    globals: Plain<ParentArgs & Globals<A>>;
    state: StateOf<ParentState, Returned>;
  };
}

import type { AsMethod } from "./as-method.js";
import type { ShutdownOptions } from "./context.js";
import type { DefinedOutput, ItemOf, KeyOf, Output, Producing, RowOf } from "./output-types.js";
import type { NarrowedArgs, Rules } from "./rule-types.js";
import type {
  AnyCommand,
  ArgsRecord,
  Builtins,
  CleanupContext,
  CommandMeta,
  CommandRef,
  Context,
  Has,
  HelpConfig,
  ParsedArgs,
} from "./types.js";

type Empty = Record<never, never>;
type Plain<T> = { [K in keyof T]: T[K] } & {};

/** When a subcommand runs, its ancestors' positionals were not given. */
type HookArgs<A, Args, Names> = [Names] extends [never] ? Args : WithAbsent<A, Args>;
type WithAbsent<A, Args> = {
  [K in keyof Args]: Args[K] | (K extends keyof A ? MaybeAbsent<A[K]> : never);
};
type MaybeAbsent<P> =
  P extends Has<"positional"> ? (P extends Has<"variadic"> | Has<"filled"> ? never : null) : never;

/** The inherited values, and those of the global arguments. */
type Globals<A, Args> = Args extends unknown
  ? {
      [K in keyof Args as K extends keyof A
        ? A[K] extends Has<"global">
          ? K
          : never
        : K]: Args[K];
    }
  : never;

type StateOf<Inherited, Returned> = [Inherited] extends [never]
  ? StateOf<Empty, Returned>
  : // biome-ignore lint/suspicious/noConfusingVoidType: a `setup` may return nothing
    [Returned] extends [void | string]
    ? Inherited
    : Merged<Inherited, Returned>;
type Merged<Inherited, Returned> = [Returned] extends [object]
  ? [keyof Inherited] extends [never]
    ? Returned
    : Plain<Omit<Inherited, keyof Returned> & Returned>
  : [Extract<Returned, object>] extends [never]
    ? Inherited
    : Plain<Inherited & Partial<Extract<Returned, object>>>;

/** The names of a command's hooks. */
export type HookName = "validate" | "confirm" | "setup" | "run" | "cleanup" | "onError";

/** The fields of a command that are no hooks. */
interface Fields<Names extends string, ParentArgs, ParentState> {
  /** The command's name and description. */
  meta: CommandMeta;
  /** Subcommands by name. Only the chosen one is imported. */
  commands?: { readonly [Name in Names]: CommandRef };
  /**
   * The subcommand that runs when none is named. An unknown word is still an error.
   *
   * It takes over at the first flag that the group does not have. So `-h` or `-v` as the first flag
   * is the group's help or version, even if the default command has that flag too.
   */
  defaultCommand?: NoInfer<Names>;
  /** An ancestor's definition. Its global args and `setup` state are then typed here. */
  parent?: AnyCommand & { readonly "~types"?: { globals: ParentArgs; state: ParentState } };
  /** Additions to the generated help. */
  help?: HelpConfig;
  /** Renames, hides or turns off `--help` and the other built-in flags, here and in descendants. */
  builtins?: Builtins;
  /** How a run of this command or a descendant shuts down. Key by key, it wins over those above. */
  shutdown?: ShutdownOptions;
}

/**
 * What `defineCommand` takes. The hooks are no methods, because TypeScript lets a method ask for more
 * than it is given. `Escape` is what else is accepted as a hook, and `StateEscape` as a hook that reads the state.
 */
export interface Definition<
  A extends ArgsRecord,
  Returned,
  ParentArgs,
  ParentState,
  Names extends string,
  Result,
  Accepted,
  R,
  Escape,
  StateEscape,
  Spread = unknown,
  Args = NarrowedArgs<A, ParentArgs, R>,
  EarlyArgs = HookArgs<A, Args, Names>,
> extends Fields<Names, ParentArgs, ParentState> {
  /** Parsers by key. The key `dryRun` is the flag `--dry-run`. */
  args?: A & NoInfer<Spread>;
  /** What a command that is spread into this one carries. */
  readonly "~types"?: { own: Spread };
  /** How the arguments depend on each other. A broken rule is a usage error. The rules narrow `args`. */
  rules?: NoInfer<Rules<ParsedArgs<A, ParentArgs>>> | Noted<R>;
  /** Checks the arguments together before any hook runs. A returned message is a usage error. */
  validate?: ((args: NoInfer<EarlyArgs>) => Verdict) | Escape;
  /**
   * For a command whose effect is `"destroy"`: the question to ask before any hook runs. `false`
   * means that no question and no `--yes` are needed, as for a dry run.
   *
   * A `yes` flag of the command's own replaces the built-in flag, and still counts as the answer. A
   * project's config file can set neither of the two to skip the question.
   */
  confirm?: ((context: NoInfer<{ readonly args: Args }>) => Confirmation) | Escape;
  /**
   * Runs before `run`, and before a subcommand. What it returns is merged into `state`.
   *
   * A class instance keeps its methods and private fields there. TypeScript widens a returned
   * literal, so write `as const` to keep it. When a subcommand runs, this command's positionals are
   * absent. A `setup` that comes from a spread is not typed for that.
   */
  setup?:
    | ((context: NoInfer<Context<EarlyArgs, ParentState>>) => Returned | Promise<Returned> | Advice)
    | Escape;
  /** The command's work. It does not run when a subcommand is chosen. */
  run?:
    | ((
        context: NoInfer<Context<Args, StateOf<ParentState, Returned>>>,
      ) => Result & NoInfer<Producing<Accepted>>)
    | StateEscape;
  /**
   * Makes what `run` returns or yields the command's result, and adds `--json`. Write it below
   * `run`.
   *
   * A `json` flag of the command's own replaces the built-in flag.
   */
  output?:
    | boolean
    | DefinedOutput<
        NoInfer<ItemOf<Result>>,
        NoInfer<RowOf<ItemOf<Result>>>,
        Accepted,
        NoInfer<KeyOf<RowOf<ItemOf<Result>>> | UntilKnown<Result, string>>,
        UntilKnown<Result, CallableFunction>
      >;
  /** Runs exactly once after `setup` was reached, however the run ends. */
  cleanup?:
    | ((
        context: NoInfer<CleanupContext<EarlyArgs, Partial<StateOf<ParentState, Returned>>>>,
      ) => unknown)
    | StateEscape;
  /** Replaces the error report, after cleanup. Set `process.exitCode` to change the status. */
  onError?:
    | ((
        error: unknown,
        context: NoInfer<Context<EarlyArgs, Partial<StateOf<ParentState, Returned>>>>,
      ) => unknown)
    | StateEscape;
}

/** Part of `setup`'s return type, so that the compiler's message shows it when `setup` stands too low. */
type Advice = "write setup above run, cleanup and onError";

/** A definition that spreads a command must keep its arguments. The compiler's message shows this name. */
type ArgsOfTheSpread<Keys extends PropertyKey> = { [K in Keys]: unknown };

/**
 * Lets TypeScript infer `T` from a value, and is `never` afterwards. In a union, the other member
 * then checks that value alone, so mistakes get that member's plain messages.
 */
type Noted<T> = [T, 0] extends [unknown, 1] ? T : never;

type Verdict = string | undefined | Promise<string | undefined>;
type Confirmation = string | false | Promise<string | false>;

/** TypeScript checks `output` once before it has inferred the result, and again afterwards. */
type UntilKnown<Result, Escape> = unknown extends Awaited<Result> ? Escape : never;

/**
 * Marks the type of a hook that `defineCommand` need not check. `define.ts` has its own copy, because
 * a program's declaration files could not name an imported one.
 */
type Checked = { readonly "~checked"?: true };

/** The hooks of an annotated definition. Where `A` may hold any keys, a hook may need any of them. */
type AnnotatedHooks<A, Strict extends { [K in HookName]?: unknown }> = {
  [K in HookName]?: (
    | Exclude<Strict[K], undefined>
    | (string extends keyof A ? AsMethod<Strict[K]> : never)
  ) &
    Checked;
};

/** A command's definition. Only `A`, the record of parsers, is worth naming by hand. */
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
> extends Fields<Names, ParentArgs, ParentState>,
    AnnotatedHooks<
      A,
      Definition<
        A,
        Returned | SetupAdvice,
        ParentArgs,
        ParentState,
        Routes & string,
        Result,
        Accepted,
        never,
        never,
        never
      >
    > {
  /** Parsers by key. The key `dryRun` is the flag `--dry-run`. */
  args?: A;
  /** How the arguments depend on each other. A broken rule is a usage error. */
  rules?: NoInfer<Rules<ParsedArgs<A, ParentArgs>>>;
  /** Makes what `run` returns or yields the command's result, and adds `--json`. */
  output?:
    | boolean
    | Output<NoInfer<ItemOf<Result>>, Accepted, NoInfer<KeyOf<RowOf<ItemOf<Result>>> | ExtraKey>>;
}

/** What `defineCommand` returns: the definition, with the types that descendants inherit. */
export interface Command<
  A extends ArgsRecord,
  Returned,
  ParentArgs,
  ParentState,
  Names extends string,
  R = never,
> extends Fields<Names, ParentArgs, ParentState> {
  // A spread may add subcommands, so the hooks that run above one also accept absent positionals.
  validate?: (args: WithAbsent<A, NarrowedArgs<A, ParentArgs, R>>) => Verdict;
  confirm?: (context: { readonly args: NarrowedArgs<A, ParentArgs, R> }) => Confirmation;
  setup?: (
    context: Context<WithAbsent<A, NarrowedArgs<A, ParentArgs, R>>, ParentState>,
  ) => Returned | Promise<Returned>;
  run?: (
    context: Context<NarrowedArgs<A, ParentArgs, R>, StateOf<ParentState, Returned>>,
  ) => unknown;
  cleanup?: (
    context: CleanupContext<
      WithAbsent<A, NarrowedArgs<A, ParentArgs, R>>,
      Partial<StateOf<ParentState, Returned>>
    >,
  ) => unknown;
  onError?: (
    error: unknown,
    context: Context<
      WithAbsent<A, NarrowedArgs<A, ParentArgs, R>>,
      Partial<StateOf<ParentState, Returned>>
    >,
  ) => unknown;
  /** The command's own parsers. */
  args?: A;
  /** The rules as they were written, so that they also narrow a spread of this command. */
  rules?: [R] extends [never]
    ? Rules<ParsedArgs<A, ParentArgs>>
    : R & Omit<Rules<ParsedArgs<A, ParentArgs>>, keyof R>;
  /** How the command's result is shown. */
  output?: boolean | Output;
  /** Carries types only; there is nothing here at run time. */
  readonly "~types"?: {
    args: ParsedArgs<A, ParentArgs>;
    own: ArgsOfTheSpread<keyof A>;
    narrowed: NarrowedArgs<A, ParentArgs, R>;
    globals: Globals<A, NarrowedArgs<A, ParentArgs, R>>;
    state: StateOf<ParentState, Returned>;
  };
}

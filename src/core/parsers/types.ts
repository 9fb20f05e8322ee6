import type { CompletionContext, Spec, VariadicOptions } from "./spec.js";

/** What a chain has done so far. Types follow from the set, so the order of steps does not matter. */
export type Trait =
  "positional" | "optional" | "required" | "filled" | "asked" | "variadic" | "global" | "async";

/** The type that `args` holds for a parser of `T` with the traits `S`. */
export type ValueOf<T, S> = "variadic" extends S
  ? T[]
  : [S & ("filled" | "asked" | "required")] extends [never]
    ? "optional" extends S
      ? T | null
      : "positional" extends S
        ? T
        : T | null
    : T;

type Default<T, S> = "variadic" extends S ? readonly T[] : T;
type Async<R> = [Extract<R, Promise<unknown>>] extends [never] ? never : "async";
type Only<Has, S, Misuse> = [Has] extends [S] ? unknown : Misuse;
type Unless<Has, S, Misuse> = [Has] extends [S] ? Misuse : unknown;

/** Any parser, whatever its type and traits. */
export interface AnyParser<T = unknown, V = unknown> {
  /** The parser's `Spec`, for the kit's own use. Not a stable interface. */
  readonly spec: Spec;
  /** Carries types only; there is nothing here at run time. */
  readonly "~types": { readonly item: T; readonly value: V; readonly traits: unknown };
}

/**
 * Describes one argument. `T` is what one piece of text parses to. Every step returns a new parser
 * and leaves this one as it was, so parsers can be shared.
 */
export interface Parser<T = unknown, S extends Trait = never> {
  /** The parser's `Spec`, for the kit's own use. Not a stable interface. */
  readonly spec: Spec;
  /** Carries types only; there is nothing here at run time. */
  readonly "~types": {
    readonly item: T;
    // Before `value` and with `-?`, this makes TypeScript compare two parsers by what they do and
    // not by their exact traits: one with a default is still a `Parser<T>`.
    readonly traits: { readonly [K in S]-?: true };
    readonly value: ValueOf<T, S>;
  };

  /** Parses one piece of text. Gives `null` when it is invalid, and a promise if a step is async. */
  parse(text: string): "async" extends S ? T | null | Promise<T | null> : T | null;
  /** Writes a value as text that `parse` reads back. After `map`, it is `String(value)`. */
  serialize(value: T): string;

  /** The value when no source gives one. A function is called only then. `null` leaves the type. */
  withDefault(
    value: Default<T, S> | (() => Default<T, S> | Promise<Default<T, S>>),
  ): Parser<T, S | "filled">;
  /**
   * Makes a missing value a usage error. `null` leaves the type.
   *
   * An option that a group requires is required for each of its subcommands.
   */
  withRequired(): Parser<T, S | "required">;
  /** Takes the value from a bare word, and requires it. Without `index`, in declaration order. */
  positional(
    this: Unless<"global", S, "a global argument cannot be positional">,
    index?: number,
  ): Parser<T, S | "positional">;
  /** Lets a positional be absent: it is then `null`, or `[]` if variadic. */
  optional(): Parser<T, Exclude<S, "required"> | "optional">;
  /** Collects an array. A positional takes the remaining words; an option takes one each time. */
  variadic(options?: VariadicOptions): Parser<T, S | "variadic">;
  /**
   * From this variadic positional's first word on, nothing is read as a flag. With `unknown`, it
   * collects unknown flags and bare words instead, and known flags are read wherever they stand.
   *
   * It keeps a later `--`, unless the command also has a `rest`. With `unknown`, a cluster that has
   * an unknown letter is passed on whole.
   */
  passthrough(
    this: Only<"positional" | "variadic", S, "passthrough() needs .positional().variadic() first">,
    options?: { readonly unknown?: boolean },
  ): Parser<T, S>;
  /**
   * Collects the words after `--`, which then fill no positional. It is `[]` if there are none.
   *
   * Bun drops a `--` that directly follows the script's name. A root or default command with a
   * `rest` gets it back, except on Windows or when `runMain` is given an `argv`.
   */
  rest(
    this: Unless<"global", S, "a global argument cannot take the words after --">,
  ): Parser<T, S | "positional" | "variadic">;
  /** Lets this option take the next word as its value, even one that looks like a flag. */
  allowDash(this: Unless<"positional", S, "allowDash() is for an option">): Parser<T, S>;
  /** Lets every descendant command accept this option and receive its value. */
  global(
    this: Unless<"positional", S, "a positional argument cannot be global">,
  ): Parser<T, S | "global">;
  /** Adds flag names, without dashes: one letter makes a short flag, more make a long one. */
  withAlias(...names: string[]): Parser<T, S>;
  /** Uses this flag name, without dashes, instead of the key. */
  withName(name: string): Parser<T, S>;
  /**
   * The value of the bare flag. Any other must then be attached with `=`, unless `takesNext` allows
   * `--inc major` and `-imajor`. An enum or a boolean takes the next word only if it is a choice.
   */
  withImplicit(value: T, options?: { readonly takesNext?: boolean }): Parser<T, S>;
  /**
   * Lets the option be a switch too: `--minify` is `true`, `--no-minify` is `false`, and
   * `--minify terser` gives the value. The words `true` and `false` are read as booleans.
   */
  orBoolean(
    this: [T] extends [string | number | bigint]
      ? Unless<"positional", S, "orBoolean() is for an option">
      : "orBoolean() needs a parser of text or numbers",
  ): Parser<T | boolean, S>;
  /** Reads the first of these variables that is set and not empty, when no flag was given. */
  withEnv(...names: string[]): Parser<T, S>;
  /**
   * Asks for a missing value at a terminal. Elsewhere the default is used, or the run fails.
   *
   * An answer loses its outer spaces, unless it is a secret. A secret's default is not shown.
   */
  withPrompt(message: string): Parser<T, S | "asked">;
  /** Refuses a number below `min` or above `max`. */
  withRange(
    this: [T] extends [number | bigint] ? unknown : "withRange() needs a parser of numbers",
    min: number | bigint,
    max?: number | bigint,
  ): Parser<T, S>;
  /** Refuses, with `message`, each value that fails `test`. Defaults are not tested. */
  refine<R extends boolean | Promise<boolean>>(
    test: (value: T) => R,
    message: string,
  ): Parser<T, S | Async<R>>;
  /** Converts each value, and a default set earlier in the chain. A throw refuses the value. */
  map<R>(convert: (value: T) => R): Parser<Awaited<R>, S | Async<R>>;
  /** The text beside the argument in help and completion. */
  withDescription(text: string): Parser<T, S>;
  /** The word that stands for the value in help: `--out <dir>`. */
  withPlaceholder(text: string): Parser<T, S>;
  /** Lists the option under its own heading in help. */
  withGroup(heading: string): Parser<T, S>;
  /** Leaves the argument out of help, docs, completion and suggestions. It still works. */
  hidden(): Parser<T, S>;
  /** Keeps the argument working, with a warning on stderr when it is used. */
  deprecated(message?: string): Parser<T, S>;
  /**
   * Keeps the value out of help, errors, docs and hints, and masks its prompt.
   *
   * The value `-` reads the secret from stdin, or asks for it at a terminal. A list, variadic or
   * record then takes one value on each line, and `key=-` reads one entry of a record.
   */
  secret(): Parser<T, S>;
  /**
   * Lets only the person who runs the program set this argument. A project's config or `.env` file
   * cannot, and neither can an MCP call. Use it for the address that a token is sent to.
   *
   * They also cannot change it through another argument that implies it or conflicts with it. The
   * `.env` files of a script that starts the program with `$` or `spawn` count as a project's too.
   */
  trusted(): Parser<T, S>;
  /**
   * Offers these values when the user presses Tab. `partial` is what has been typed.
   *
   * The shell never evaluates a value. A value with a control character is left out.
   */
  withCompletion<Args = Record<string, unknown>>(
    complete: (
      partial: string,
      context: CompletionContext<Args>,
    ) => readonly string[] | Promise<readonly string[]>,
  ): Parser<T, S>;
}

/** The functions that make a parser, for `createParser`. */
export interface ParserFunctions<T> {
  /** Returns the value. `null` or a throw means invalid; the thrown message is shown. */
  parse: (text: string) => T | null;
  /** Writes a value as text, for defaults in help. Default: `String`. */
  serialize?: (value: T) => string;
}

/** Labels for a custom parser. */
export interface ParserMeta {
  /** What the value is called in help and errors. Default: `value`. */
  typeName?: string;
  /** The text beside the argument in help, until `withDescription` replaces it. */
  description?: string;
}

/** What `parseAsPath` checks on disk. */
export interface PathOptions {
  /** Refuse a path that exists as the other kind. */
  type?: "file" | "directory";
  /** Refuse a path that does not exist. */
  mustExist?: boolean;
}

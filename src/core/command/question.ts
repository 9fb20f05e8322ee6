/** One value of an argument that holds any number of them, or else the argument's whole value. */
type Item<Value> = Value extends readonly unknown[]
  ? number extends Value["length"]
    ? Value[number]
    : Value
  : Value;

/** The value as an author may write it: a list may be `as const`. */
type Written<Value> = Value extends readonly unknown[] ? Readonly<Value> : Value;

/** A choice with the words that the list shows for it. */
export interface Choice<Value = unknown> {
  readonly value: Value;
  /** Default: the value as it would be typed. */
  readonly label?: string | undefined;
  /** Shown beside the label while the choice is highlighted. */
  readonly hint?: string | undefined;
}

/** How `ask` asks for an argument whose value is a `Value`. */
export interface Question<Value = unknown> {
  /** Default: the argument's `withPrompt` message, or else its description or name. */
  readonly message?: string | undefined;
  /** The answer that is offered. Default: `fallback`, or else the argument's default. */
  readonly initial?: Written<Value> | undefined;
  /**
   * The value where nobody can be asked. Default: the argument's default.
   *
   * Like a default, it skips the parser. If it would break a rule, `ask` returns it, but the
   * argument stays `null` in `args`.
   */
  readonly fallback?: Written<Value> | undefined;
  /**
   * The only values that are accepted, from any source. For a list, these are its items.
   *
   * They are checked only when this `ask` is reached. An empty list is a usage error.
   */
  readonly choices?: readonly (Item<Value> | Choice<Item<Value>>)[] | undefined;
  /** Checks the value, from any source. A returned message refuses it. */
  validate?: (value: Value) => string | undefined | Promise<string | undefined>;
}

type ValueOfChoice<Each> = Each extends { readonly value: infer Value } ? Value : Each;

/** The members of `Value` that are among `Chosen`. An object is compared by its content, so it stays as it is. */
type Among<Value, Chosen> = unknown extends Value | Chosen
  ? Value
  : Value extends object
    ? Value
    : Chosen extends Value
      ? Chosen
      : Value extends Chosen
        ? Value
        : never;

/** What `ask` gives for an argument whose value is a `Value`: only what the question's `choices` allow. */
export type Answer<Value, Asked> = Asked extends { readonly choices: readonly (infer Each)[] }
  ? [Each] extends [never]
    ? Value
    : Value extends readonly (infer One)[]
      ? number extends Value["length"]
        ? Among<One, ValueOfChoice<Each>>[]
        : Value
      : Among<Value, ValueOfChoice<Each>>
  : Value;

import type { AnyParser } from "../parsers/types.js";
import type { ArgsRecord, Has, SplitArgs } from "./types.js";

/**
 * How arguments depend on each other. A default or a `false` does not count as given.
 *
 * Of two conflicting arguments, the one from the higher source wins. If the other is required, the
 * conflict is an error instead. If an argument with a prompt conflicts with another, give it a
 * default: its question is then skipped when the other is given.
 *
 * The rules narrow `args` only if they are written in the definition, or with `as const`. A rule
 * narrows the arguments that its own command declares, and a subcommand inherits the narrowed
 * globals.
 */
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

// A rule splits `args` into a union, with one case for each way to meet the rule. A case is an object
// type with only the keys that the rule names. Several rules multiply their cases.

/** The value of an argument that counts as given. `false` does not count. */
type Given<P extends AnyParser> =
  P extends Has<"variadic"> ? unknown : Exclude<P["~types"]["item"], false>;

/** The value of an argument that does not count as given. A default could be any value. */
type Absent<P extends AnyParser> =
  P extends Has<"filled">
    ? unknown
    : null extends P["~types"]["value"]
      ? null | (false extends P["~types"]["item"] ? false : never)
      : unknown;

/** The case in which the keys `On` are given and the keys `Off` are not. Inherited keys stay as they are. */
type Case<A, On, Off> = {
  [K in (On | Off) & keyof A]: A[K] extends AnyParser
    ? K extends On
      ? Given<A[K]>
      : Absent<A[K]>
    : unknown;
};

/** One case for each key of the list, in which only that key is given. */
type OneOf<A, Keys, All = Keys> = Keys extends unknown ? Case<A, Keys, Exclude<All, Keys>> : never;

/** The most cases that `args` is split into. A rule that would make more does not narrow. */
type MostCases = 64;

/** A rule as its cases, and a tuple with one member for each case. */
type Split = [cases: unknown, count: unknown[]];

type IsUnion<T, All = T> = T extends unknown ? ([All] extends [T] ? false : true) : never;

/** Whether the compiler knows each key of a list. Otherwise it cannot tell which keys the rule names. */
type IsKnown<List> = List extends readonly []
  ? true
  : List extends readonly [infer Key, ...infer Rest]
    ? true extends IsUnion<Key> | (string extends Key ? true : false)
      ? false
      : IsKnown<Rest>
    : false;

/** Splits each list of `exactlyOne`, or with `None` set to `[0]`, of `conflicts`. */
type SplitLists<A, Lists, None extends unknown[]> = Lists extends readonly [
  infer List extends readonly unknown[],
  ...infer Rest,
]
  ? [IsKnown<List>, IsUnion<List>] extends [true, false]
    ? [
        [
          OneOf<A, List[number]> | (None extends [] ? never : Case<A, never, List[number]>),
          [...List, ...None],
        ],
        ...SplitLists<A, Rest, None>,
      ]
    : SplitLists<A, Rest, None>
  : [];

/** Any one member of a union. */
type AnyOf<Union> = (Union extends unknown ? (take: () => Union) => void : never) extends (
  take: infer Overloads,
) => void
  ? Overloads extends () => infer Last
    ? Last
    : never
  : never;

/** Splits each entry of `requires`: either its key is absent, or all that it needs is given too. */
type SplitRequires<A, Needs, Keys = keyof Needs, Key = AnyOf<Keys>> = [Keys] extends [never]
  ? []
  : Needs[Key & keyof Needs] extends infer List extends readonly unknown[]
    ? [IsKnown<List>, IsUnion<List>] extends [true, false]
      ? [
          [Case<A, never, Key> | Case<A, Key | List[number], never>, [0, 0]],
          ...SplitRequires<A, Needs, Exclude<Keys, Key>>,
        ]
      : SplitRequires<A, Needs, Exclude<Keys, Key>>
    : [];

type SplitsOf<A, R> = [
  ...(R extends { exactlyOne: infer Lists } ? SplitLists<A, Lists, []> : []),
  ...(R extends { requires: infer Needs } ? SplitRequires<A, Needs> : []),
  ...(R extends { conflicts: infer Lists } ? SplitLists<A, Lists, [0]> : []),
];

type Times<Count extends unknown[], By> = By extends [unknown, ...infer Rest]
  ? [...Count, ...Times<Count, Rest>]
  : [];

/** Every combination of the rules' cases. */
type Combined<Splits, Cases = unknown, Count extends unknown[] = [0]> = Splits extends [
  infer Next extends Split,
  ...infer Rest,
]
  ? `${MostCases}` extends keyof Times<Count, Next[1]>
    ? Combined<Rest, Cases, Count>
    : Combined<Rest, Cases & Next[0], Times<Count, Next[1]>>
  : Cases;

/** A value's type in one case. */
type Within<Value, Limit> = unknown extends Value
  ? Limit
  : unknown extends Limit
    ? Value
    : Value extends Limit
      ? Value
      : Limit extends Value
        ? Limit
        : never;

type InEachCase<Args, Cases> = Cases extends unknown
  ? { [K in keyof Args]: K extends keyof Cases ? Within<Args[K], Cases[K]> : Args[K] }
  : never;

type CasesOf<A, R> = R extends unknown ? Combined<SplitsOf<A, R>> : never;

/** Keeps `Args` whole if the cases say nothing new. */
type IfNarrower<Cases, Args> = [Args] extends [Cases] ? Args : Cases;

/** The `args` of a command whose rules are `R`. */
export type NarrowedArgs<A extends ArgsRecord, Inherited, R> = [R] extends [never]
  ? SplitArgs<A, Inherited>
  : IfNarrower<InEachCase<SplitArgs<A, Inherited>, CasesOf<A, R>>, SplitArgs<A, Inherited>>;

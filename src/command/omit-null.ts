import type { Source } from "./context.js";

/** `Args` with no `null`. Each key that could be `null` is optional. */
export type WithoutNull<Args, All = Args> = Args extends unknown
  ? Joined<
      { [K in keyof Args as null extends Args[K] ? never : K]: Args[K] } & {
        [K in keyof Args as null extends Args[K] ? K : never]?: Exclude<All[K & keyof All], null>;
      }
    >
  : never;

type Joined<T> = { [K in keyof T]: T[K] } & {};

/** `Args`, in which a variadic argument could be `null` too. */
type WithAbsentLists<Args> = {
  [K in keyof Args]: Args[K] extends unknown[] ? Args[K] | null : Args[K];
};

/** A copy of `args` with no `null` values, for a function that takes `{ port?: number }`. */
export function omitNull<Args extends object>(args: Args): WithoutNull<Args>;
/** The same, and without the `[]` of each variadic argument whose source is `null`. */
export function omitNull<Args extends object>(
  args: Args,
  sources: { readonly [K in keyof NoInfer<Args>]: Source | null },
): WithoutNull<WithAbsentLists<Args>>;
export function omitNull(args: object, sources?: Record<string, Source | null>): object {
  const isThere = ([key, value]: [string, unknown]) => value !== null && sources?.[key] !== null;
  return Object.fromEntries(Object.entries(args).filter(isThere));
}

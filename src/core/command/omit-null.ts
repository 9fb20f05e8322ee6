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

/** A copy of `args` with no `null` values, for a function that takes `{ port?: number }`. */
export function omitNull<Args extends object>(args: Args): WithoutNull<Args>;
/** A copy of `args` with only the values that somebody gave. It has no `null`, no default and no absent variadic's `[]`. */
export function omitNull<Args extends object>(
  args: Args,
  sources: { readonly [K in keyof NoInfer<Args>]: Source | null },
): Partial<WithoutNull<Args>>;
export function omitNull(args: object, sources?: Record<string, Source | null>): object {
  const isGiven = (key: string) => sources?.[key] !== null && sources?.[key] !== "default";
  return Object.fromEntries(
    Object.entries(args).filter(([key, value]) => value !== null && isGiven(key)),
  );
}

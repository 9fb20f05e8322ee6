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
export function omitNull<Args extends object>(args: Args): WithoutNull<Args> {
  const entries = Object.entries(args).filter(([, value]) => value !== null);
  return Object.fromEntries(entries) as WithoutNull<Args>;
}

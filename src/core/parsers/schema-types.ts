/** One of a schema's complaints. */
export interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}
/** What a Standard Schema answers. */
export type StandardResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly Issue[] };
/** What `safeParse` answers. */
export type SafeResult<T> = { success: true; data: T } | { success: false; error?: unknown };

/** A schema from any library that implements Standard Schema, such as Zod, Valibot or ArkType. */
export interface StandardSchema<T> {
  readonly "~standard": {
    readonly validate: (value: unknown) => StandardResult<T> | Promise<StandardResult<T>>;
  };
}

/** A schema that reports success or failure from a `safeParse` method. */
export interface SafeParseSchema<T> {
  safeParse(value: string): SafeResult<T> | Promise<SafeResult<T>>;
}

/** Either kind of schema that `createParser` and `parseAsJson` accept. */
export type Schema<T> = StandardSchema<T> | SafeParseSchema<T>;

import { buildModel } from "./model.js";
import type { ArgsRecord, Command, CommandDef } from "./types.js";

/** `args` is typed as present if it has keys, so that `...base.args` keeps their types. */
type Declared<A> = [keyof A] extends [never] ? unknown : { args: A };

/** TypeScript checks `output.columns` once before it has inferred the result, and again afterwards. */
type UncheckedKey<Result> = unknown extends Awaited<Result> ? string : never;

/**
 * Defines a command and infers the types of its `args` and `state`. Write `setup` above the hooks
 * that read `state`: TypeScript infers from top to bottom.
 *
 * @throws DefinitionError when the definition contradicts itself.
 */
export function defineCommand<
  A extends ArgsRecord = Record<never, never>,
  Returned = void,
  ParentArgs = Record<never, never>,
  ParentState = Record<never, never>,
  Names extends string = never,
  Accepted = unknown,
  Result = unknown,
>(
  definition: CommandDef<
    A,
    Returned,
    ParentArgs,
    ParentState,
    Names,
    NoInfer<Names>,
    "write setup above run, cleanup and onError",
    Result,
    Accepted,
    UncheckedKey<Result>
  >,
): NoInfer<Command<A, Returned, ParentArgs, ParentState, Names> & Declared<A>> {
  try {
    buildModel(definition);
  } catch (error) {
    // Uncaught, Bun then shows the author's source and not the kit's.
    Error.captureStackTrace(error as Error, defineCommand);
    throw error;
  }
  return definition as unknown as Command<A, Returned, ParentArgs, ParentState, Names> &
    Declared<A>;
}

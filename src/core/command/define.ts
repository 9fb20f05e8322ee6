// biome-ignore-all lint/complexity/noBannedTypes: `{}` reads best in the compiler's messages

import type { Command, Definition, HookName } from "./definition.js";
import { buildModel } from "./model.js";
import type { AnyCommand, ArgsRecord } from "./types.js";

/** `args` is typed as present if it has keys, so that `...base.args` keeps their types. */
type Declared<A> = [keyof A] extends [never] ? unknown : { args: A };

/** Marks the type of a hook that `defineCommand` need not check. */
type Checked = { readonly "~checked"?: true };

/** The hooks that a command does not have. In a spread, they must not demand anything. */
type UnsetHooks<Keys> = { [K in Exclude<HookName, Keys>]?: Checked };

/** Lets TypeScript infer a definition's keys, and demands nothing afterwards. */
type KeysOf<Keys extends PropertyKey> = 0 extends Keys ? Record<Keys, unknown> : unknown;

/** What `Returned` is while nothing has been inferred from a `setup`. No real `setup` returns this union. */
// biome-ignore lint/suspicious/noConfusingVoidType: a `setup` may return nothing
type NoState = void | "none";

// `AnyArgs` and `FirstPass` turn the check of a hook off. Every function has a `call`, so every function
// fits where `call` is `unknown`, and none fits where it is `never`. They are interfaces, because the
// compiler works out an interface's members only when it needs them.

/** No hook can be checked if the arguments could have any keys. */
interface AnyArgs<A> {
  readonly call: string extends keyof A ? unknown : never;
}

/** TypeScript's first pass skips a `setup` whose parameter has no annotation, and so knows no state. */
interface FirstPass<Keys, Returned> {
  readonly call: ["setup", Returned, NoState] extends [Keys, NoState, Returned] ? unknown : never;
}

/**
 * Defines a command and infers the types of its `args` and `state`. Write `setup` above the hooks
 * that read `state`: TypeScript infers from top to bottom.
 *
 * @throws DefinitionError when the definition contradicts itself.
 */
export function defineCommand<
  A extends ArgsRecord = {},
  Returned = NoState,
  ParentArgs = {},
  ParentState = {},
  Names extends string = never,
  Accepted = unknown,
  Result = unknown,
  const R = never,
  Keys extends PropertyKey = HookName,
  Spread = unknown,
>(
  definition: Definition<
    A,
    Returned,
    ParentArgs,
    ParentState,
    Names,
    Result,
    Accepted,
    R,
    Checked | AnyArgs<A>,
    Checked | AnyArgs<A> | FirstPass<Keys, Returned>,
    Spread
  > &
    KeysOf<Keys>,
): NoInfer<
  Command<A, Exclude<Returned, "none">, ParentArgs, ParentState, Names, R> &
    Declared<A> &
    UnsetHooks<Keys>
> {
  try {
    buildModel(definition as AnyCommand);
  } catch (error) {
    // Uncaught, Bun then shows the author's source and not the kit's.
    Error.captureStackTrace(error as Error, defineCommand);
    throw error;
  }
  return definition as never;
}

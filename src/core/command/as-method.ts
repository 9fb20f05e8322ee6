/**
 * A function as a method. TypeScript lets a method ask for more than it is given, so this is only for
 * a type that stands for any command.
 */
export type AsMethod<F> = F extends (...given: infer Given) => infer Result
  ? { method(...given: Given): Result }["method"]
  : never;

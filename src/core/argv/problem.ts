import type { RuleError } from "../../errors.js";
import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";

/** One thing wrong with a call, as bare facts. `render/` words it and finds suggestions. */
export type Problem =
  /** `meant` is the option that the word is most likely a slip for. */
  | { kind: "unknownOption"; level: Level; option: string; word: string; meant?: Arg | undefined }
  /** A `lateCommand` is a command's name that follows an option of the `defaultCommand`. */
  | { kind: "unknownCommand" | "lateCommand"; level: Level; word: string }
  | { kind: "unexpected"; word: string }
  /** An option with nothing after it, or with a `next` word that starts with a dash. */
  | { kind: "noValue"; arg: Arg; flag: string; next: string | undefined }
  | { kind: "unwantedValue"; arg: Arg; flag: string }
  | { kind: "missing"; arg: Arg }
  | { kind: "invalid"; arg: Arg; text: string | null; cause: unknown; origin: string | null }
  | { kind: "count"; arg: Arg; count: number; origin: string | null }
  | {
      kind: "rule";
      rule: Exclude<RuleError["rule"], "validate">;
      args: Arg[];
      given: Arg[];
      values: ReadonlyMap<Arg, { readonly origin?: string | null }>;
    }
  | { kind: "validate"; message: string }
  /** Already worded, by a config source. */
  | { kind: "error"; error: Error };

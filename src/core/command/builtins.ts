import type { Builtin } from "../../system/host/run-info.js";
import type { Spec } from "../parsers/spec.js";
import type { Builtins } from "./types.js";

/** A flag that the kit adds. */
export interface BuiltinOption {
  /** Its key in a command's `builtins`. */
  readonly key: keyof Builtins;
  readonly name: Builtin;
  /** Its flags, unless `builtins` gives others. */
  readonly flags: readonly string[];
  /** Default: a switch. */
  readonly kind?: NonNullable<Spec["kind"]>;
}

/** The built-in flags, as help lists them. `spellings.ts` says which commands have each. */
export const BUILTINS: readonly BuiltinOption[] = [
  { key: "json", name: "json", flags: ["--json"] },
  { key: "yes", name: "yes", flags: ["--yes"] },
  { key: "config", name: "config", flags: ["--config"], kind: "path" },
  { key: "quiet", name: "quiet", flags: ["--quiet", "-q"] },
  { key: "verbose", name: "verbose", flags: ["--verbose", "-v"] },
  { key: "noInput", name: "no-input", flags: ["--no-input"] },
  { key: "noColor", name: "no-color", flags: ["--no-color"] },
  { key: "help", name: "help", flags: ["--help", "-h"] },
  { key: "version", name: "version", flags: ["--version", "-v"] },
];

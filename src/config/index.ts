import { resolve } from "node:path";
import { expandHome } from "../formats/paths.js";
import type { ConfigSource } from "../resolve/types.js";
import { findFiles } from "./search.js";
import { readSections } from "./sections.js";

/** Options of `configFile`. */
export interface ConfigFileOptions {
  /** The start of the files' names: `"app"` reads `app.config.{json,jsonc,toml,yaml,yml}`. */
  name: string;
}

/**
 * Config files for `runMain`'s `config`. They are searched from the working folder up to the
 * repository's root, then in the user's XDG folder, and the nearer file wins key by key.
 * `--config <path>` names one to use instead. Flags and variables win over all of them.
 */
export function configFile({ name }: ConfigFileOptions): ConfigSource {
  return {
    async read({ host, builtins }, chain) {
      const named = builtins.config as string | undefined;
      const files =
        named === undefined ? findFiles(name, host) : [resolve(host.cwd(), expandHome(named))];
      const found = files.map((file) => [...readSections(file, chain)]);
      return new Map(found.reverse().flat());
    },
  };
}

import type { ConfigSource } from "../resolve/types.js";
import { loadConfig } from "./load.js";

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
  return { read: async (settings, chain) => loadConfig(name, settings, chain) };
}

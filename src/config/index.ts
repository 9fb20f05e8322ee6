import type { ConfigSource } from "../resolve/types.js";
import { loadConfig } from "./load.js";
import type { ConfigFileOptions } from "./options.js";

export type { ConfigFileOptions };

/**
 * Config files for `runMain`'s `config`. They are searched from the working folder up to the
 * repository's root, then in the user's config folder, and the nearer file wins key by key.
 * `--config <path>` names one to use instead. Flags and variables win over all of them.
 */
export function configFile(options: ConfigFileOptions): ConfigSource {
  return { read: (settings, chain) => loadConfig(options, settings, chain) };
}

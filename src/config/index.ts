import type { ConfigSource } from "../resolve/types.js";
import { loadConfig } from "./load.js";

/** Options of `configFile`. */
export interface ConfigFileOptions {
  /** The start of the files' names: `"app"` reads `app.config.{json,jsonc,toml,yaml,yml}`. */
  name: string;
  /**
   * What a relative path in a config file is relative to. With `"file"` it is that file's folder,
   * and the command gets the absolute path. Default: `"cwd"`, as on the command line.
   */
  paths?: "cwd" | "file" | undefined;
}

/**
 * Config files for `runMain`'s `config`. They are searched from the working folder up to the
 * repository's root, then in the user's config folder, and the nearer file wins key by key.
 * `--config <path>` names one to use instead. Flags and variables win over all of them.
 */
export function configFile(options: ConfigFileOptions): ConfigSource {
  return { read: (settings, chain) => loadConfig(options, settings, chain) };
}

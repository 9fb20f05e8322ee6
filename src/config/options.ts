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

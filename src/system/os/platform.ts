import { lazy } from "../../lazy.js";
import type { Host } from "../host/host.js";

/** Whether this is Windows, whose code is in a bundle of its own. */
export const IS_WINDOWS = process.platform === "win32";

/** The flags that keep a second Bun from reading the `.env` and `bunfig.toml` of its folder. */
export const NO_FILES = ["--no-env-file", IS_WINDOWS ? "--config=NUL" : "--config=/dev/null"];

/**
 * The flags that make `process.execPath` run the next argument as code, reading no config file. A
 * compiled binary also needs `BUN_BE_BUN=1` in its environment.
 */
export const BARE_BUN = [...NO_FILES, "-e"];

/** An environment as the system understands it: Windows ignores the letter case of names. */
export function nativeEnv(env: Host["env"]): Host["env"] {
  return IS_WINDOWS ? lazy.windows().mergeNames(env) : env;
}

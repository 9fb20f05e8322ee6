import type { AnyCommand, DescribedCommandRef } from "../command/types.js";
import type { ConfigSource } from "../resolve/types.js";
import { configText, loadConfig } from "./load.js";
import type { ConfigFileOptions } from "./options.js";

export type { ConfigFileOptions };

/** All that writes or lists settings. A program that only reads config never loads it. */
const loadSettings = () => import("./settings/index.js");

/**
 * Config files for `runMain`'s `config`. They are searched from the working folder up to the
 * repository's root, then in the user's config folder, and the nearer file wins key by key.
 * `--config <path>` names one to use instead. Flags and variables win over all of them.
 */
export function configFile(options: ConfigFileOptions): ConfigSource {
  return {
    "~options": options,
    read: (settings, chain, mode) => loadConfig(options, settings, chain, mode),
  };
}

/**
 * Stores settings for this user, from a hook of a program that has a `configFile`. The keys are laid
 * out as in a config file, and `null` removes one. Each value is checked by its argument's parser,
 * and either all are stored or none.
 */
export async function saveConfig(values: Readonly<Record<string, unknown>>): Promise<void> {
  await (await loadSettings()).saveValues(values);
}

function subcommand(name: "list" | "get" | "set" | "unset" | "path"): DescribedCommandRef {
  return {
    load: async () => (await loadSettings()).subcommands[name](),
    get description() {
      return configText().configSubcommand(name);
    },
  };
}

/**
 * The `config` command, with `list`, `get`, `set`, `unset` and `path`. Mount it as
 * `config: () => import("curtaincall/config")`. It runs none of the program's hooks.
 */
const config: AnyCommand = {
  meta: {
    name: "config",
    get description() {
      return configText().configDescription;
    },
  },
  get commands() {
    const names = ["list", "get", "set", "unset", "path"] as const;
    return Object.fromEntries(names.map((name) => [name, subcommand(name)]));
  },
  "~alone": true,
};
export default config;

import type { AnyCommand, DescribedCommandRef } from "../core/command/types.js";
import type { ConfigSource } from "../core/resolve/types.js";
import { configText, loadConfig } from "./load.js";
import type { ConfigFileOptions } from "./options.js";

export type { ConfigFileOptions };

/** All that writes or lists settings. A program that only reads config never loads it. */
const loadSettings = () => import("./settings/index.js");

/**
 * Config files for `runMain`'s `config`. They are searched from the working folder up to the
 * repository's root, then in the user's config folder, and the nearer file wins key by key.
 * `--config <path>` names one to use instead. Flags and variables win over all of them.
 *
 * Outside a repository, the search goes up to the top. It then skips other users' files above the
 * working folder, except on Windows. A file is data, and is never run. An error names the line but
 * never quotes the file, which may hold a secret.
 */
export function configFile(options: ConfigFileOptions): ConfigSource {
  return {
    "~options": options,
    read: (info, chain, mode) => loadConfig(options, info, chain, mode),
  };
}

/** Settings to store, laid out as in a config file. `null` removes a key. */
type ConfigValues = Readonly<Record<string, unknown>>;

/**
 * The settings that are saved now, parsed. A key is missing if nothing is saved for it, or if its
 * parser refuses what is.
 */
type SavedConfig<Args> = { readonly [K in keyof Args]?: Exclude<Args[K], null> };

/** Keys of any type. Unlike `unknown`, this type can be spread, as in `{ ...saved.tokens }`. */
type AnyArgs = Record<string, NonNullable<unknown>>;

/**
 * Stores settings for this user, from a hook of a program that has a `configFile`. The keys are laid
 * out as in a config file. `null` removes a key, and a key that is left out stays as it is. Each
 * value is checked by its argument's parser, and either all are stored or none. It warns if another
 * source still wins.
 *
 * To change part of a value, such as one entry of a record, pass a function. It gets the saved
 * settings while no other writer is active. Name `Args` to have them typed.
 */
export async function saveConfig<Args = AnyArgs>(
  values: ConfigValues | ((saved: SavedConfig<Args>) => ConfigValues | Promise<ConfigValues>),
): Promise<void> {
  await (await loadSettings()).saveValues(values as ConfigValues);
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
 *
 * It is never an MCP tool, and it still works when a config file is broken.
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

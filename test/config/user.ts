import { join } from "node:path";
import * as kit from "curtaincall";
import { configFile, saveConfig } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app, words } from "../support/commands.ts";
import { readOr, scratch } from "../support/processes.ts";

export const SAVED = ".config/app/saved-settings.json";
export const OWN = ".config/app/config.toml";
export const savedAs = (settings) => ({ [SAVED]: JSON.stringify({ version: 1, settings }) });

const { parseAsString } = kit;
const deploy = app({
  meta: { name: "deploy", aliases: ["d"] },
  args: {
    maxTries: kit.parseAsInteger.withDefault(1),
    tags: parseAsString.variadic({ separator: "," }),
    labels: kit.parseAsRecord(parseAsString),
    wait: kit.parseAsDuration,
    out: kit.parseAsPath(),
    mode: kit.parseAsEnum(["fast", "safe"]),
  },
  run: ({ args }) => args,
  output: true,
});

/**
 * A user with their own folders, and a program with these further global options and commands. `call`
 * runs a line, and `save` calls `saveConfig` from a hook.
 */
export function user({
  project = {},
  home = {},
  paths = undefined,
  args = {},
  commands = {},
} = {}) {
  const [cwd, HOME] = [scratch({ ".git": "", ...project }), scratch(home)];
  const file = join(HOME, SAVED);
  let values = null;
  const root = app({
    args: {
      apiUrl: kit.parseAsUrl.trusted().global(),
      token: parseAsString.secret().global(),
      // The `config` command must not clash with these.
      key: parseAsString.global(),
      value: parseAsString.global(),
      ...args,
    },
    commands: {
      deploy,
      ...commands,
      save: app({ meta: { name: "save" }, run: () => saveConfig(values) }),
      reset: app({ meta: { name: "reset" }, builtins: { config: false } }),
      config: () => import("curtaincall/config"),
      completion: () => import("curtaincall/completion"),
    },
  });
  const config = configFile({ name: "app", paths });
  const call = (line, { env, ...more } = {}) =>
    invoke(root, words(line), { config, cwd, envPrefix: "APP", env: { HOME, ...env }, ...more });
  const save = (given, options) => {
    values = given;
    return call("save", options);
  };
  return { root, call, save, file, cwd, saved: () => JSON.parse(readOr(file)).settings };
}

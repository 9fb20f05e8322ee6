import { CliError, DefinitionError } from "../errors.js";
import { lazy } from "../lazy.js";
import { childLevel, type Level } from "./level.js";
import { isCommand } from "./model.js";
import type { CommandRef } from "./types.js";

/** Descends to the subcommand with this key in `commands`, importing it if it is lazy. */
export async function loadChild(above: Level, key: string): Promise<Level> {
  const ref = above.command.commands?.[key] as CommandRef;
  if (isCommand(ref)) return childLevel(above, key, ref);
  let loaded: unknown;
  try {
    loaded = await (typeof ref === "function" ? ref() : ref.load());
  } catch (cause) {
    if (cause instanceof DefinitionError) throw cause;
    const message = lazy
      .output()
      .messages()
      .loadFailed([...above.path, key].join(" "));
    throw Object.assign(new CliError(message, { cause }), { code: "LOAD_FAILED" });
  }
  const command = (loaded as { default?: unknown } | undefined)?.default ?? loaded;
  if (isCommand(command)) return childLevel(above, key, command);
  throw new DefinitionError(above.path.join(" "), key, "its module's default export is no command");
}

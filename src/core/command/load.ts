import { CliError, DefinitionError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { childLevel, type Level } from "./level.js";
import { isCommand } from "./ref.js";
import type { CommandRef } from "./types.js";

function failToLoad(above: Level, key: string, cause: unknown): never {
  if (cause instanceof DefinitionError) throw cause;
  const message = lazy
    .render()
    .messagesOf({ options: above.tree })
    .loadFailed([...above.path, key].join(" "));
  throw Object.assign(new CliError(message, { cause }), { code: "LOAD_FAILED" });
}

/** Descends to the subcommand with this key in `commands`, importing it if it is lazy. */
export function loadChild(above: Level, key: string): Promise<Level> {
  const ref = above.command.commands?.[key] as CommandRef;
  const load = () => (isCommand(ref) ? ref : typeof ref === "function" ? ref() : ref.load());
  return Promise.try<unknown, []>(load).then(
    (loaded) => {
      const command = (loaded as { default?: unknown } | undefined)?.default ?? loaded;
      if (isCommand(command)) return childLevel(above, key, command);
      throw new DefinitionError(
        above.path.join(" "),
        key,
        "its module has no command as its default export",
      );
    },
    (cause) => failToLoad(above, key, cause),
  );
}

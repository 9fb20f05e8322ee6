import { resolve } from "node:path";
import { isCommand } from "../core/command/ref.js";
import type { AnyCommand } from "../core/command/types.js";
import { CliError, type MainOptions, parseAsPath } from "../index.js";
import { inspectWith } from "../runtime/main/inspect.js";

/** The argument that names a program. */
export const moduleArg = parseAsPath({ type: "file", mustExist: true })
  .positional()
  .withDescription("The file that exports the root command or passes it to runMain");

/** A program's root command, and the options that it runs with. */
export interface Program {
  readonly command: AnyCommand;
  readonly options: MainOptions;
}

/** Imports a program. If it calls `runMain`, that hands over its arguments and runs nothing. */
export async function loadProgram(path: string): Promise<Program> {
  let program = undefined as Program | undefined;
  const stopInspecting = inspectWith(async (command, options) => {
    program ??= { command, options };
  });
  try {
    const exported: Record<string, unknown> = await import(resolve(path));
    const named = Object.values(exported).filter(isCommand);
    const command = isCommand(exported.default) ? exported.default : named.length === 1 && named[0];
    if (program) return program;
    if (command) return { command, options: {} };
  } catch (cause) {
    throw new CliError(`could not load '${path}'`, { cause });
  } finally {
    stopInspecting();
  }
  throw new CliError(`'${path}' has no command`, {
    hint: "make the root command its default export, or await runMain at the top level. An import does not reach a runMain behind import.meta.main, or in a function that nothing awaits",
  });
}

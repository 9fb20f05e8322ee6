import type { Level } from "../../core/command/level.js";
import { CliError, DefinitionError } from "../../errors.js";
import { settingsMessages } from "../../messages/settings.js";
import { translate } from "../../messages/translate.js";
import { currentRun } from "../../runtime/lifecycle/current.js";
import type { Run } from "../../runtime/lifecycle/run.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { ConfigFileOptions } from "../options.js";
import { pathsOf } from "../paths.js";
import { savedFileOf } from "../search.js";

/** The running program, whose definition says what its settings are. */
export interface Program {
  readonly run: Run;
  readonly info: RunInfo;
  readonly root: Level;
  readonly options: ConfigFileOptions;
}

/** The strings about saved settings, in the program's language. */
export function text(): typeof settingsMessages {
  return translate(settingsMessages, currentRun()?.info.options.messages);
}

/** The program that the calling code belongs to. */
export function currentProgram(): Program {
  const run = currentRun();
  const root = run?.leaf?.chain[0];
  const options = run?.info.options.config?.["~options"];
  if (run && root && options) return { run, info: run.info, root, options };
  const fault = "saved settings need a run that was given config: configFile({ name })";
  throw new DefinitionError(root?.command.meta.name ?? "?", "config", fault);
}

/** The path of the saved settings, whether or not there are any. */
export function savedFile({ options, info }: Program): string {
  const file = savedFileOf(options.name, info.host, pathsOf(process.platform));
  if (file) return file;
  throw new CliError(text().settingsNoFolder, { hint: text().settingsNoFolderHint });
}

/** The error for settings that could not be written. `cause` is what the system said. */
export function cannotSave(message: string, cause?: unknown, hint?: string): CliError {
  const error = new CliError(message, {
    hint,
    ...(cause instanceof Error && { cause: cause.message }),
  });
  return Object.assign(error, { code: "CANNOT_SAVE" });
}

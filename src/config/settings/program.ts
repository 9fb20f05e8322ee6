import type { Level } from "../../core/command/level.js";
import { CliError, DefinitionError } from "../../errors.js";
import { settingsMessages } from "../../messages/settings.js";
import { translate } from "../../messages/translate.js";
import { currentRun } from "../../runtime/lifecycle/current.js";
import type { Run } from "../../runtime/lifecycle/run.js";
import type { Settings } from "../../system/host/settings.js";
import type { ConfigFileOptions } from "../options.js";
import { pathsOf } from "../paths.js";
import { savedFileOf } from "../search.js";

/** The running program, whose definition says what its settings are. */
export interface Program {
  readonly run: Run;
  readonly settings: Settings;
  readonly root: Level;
  readonly options: ConfigFileOptions;
}

/** The strings about saved settings, in the program's language. */
export function text(): typeof settingsMessages {
  return translate(settingsMessages, currentRun()?.settings.options.messages);
}

/** The program that the calling code belongs to. */
export function currentProgram(): Program {
  const run = currentRun();
  const root = run?.leaf?.chain[0];
  const options = run?.settings.options.config?.["~options"];
  if (run && root && options) return { run, settings: run.settings, root, options };
  const fault = "saved settings need a run that was given config: configFile({ name })";
  throw new DefinitionError(root?.command.meta.name ?? "?", "config", fault);
}

/** The path of the saved settings, whether or not there are any. */
export function savedFile({ options, settings }: Program): string {
  const file = savedFileOf(options.name, settings.host, pathsOf(process.platform));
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

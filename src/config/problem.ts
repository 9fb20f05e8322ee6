import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { currentSettings } from "../lifecycle/current.js";
import { configMessages } from "../messages/config.js";
import { translate } from "../messages/translate.js";
import { echo } from "../output/text.js";

type Cause = (messages: typeof configMessages) => string;

function word(file: string, cause: Cause): string {
  const m = translate(configMessages, currentSettings().options.messages);
  return m.configProblem(echo(file, 400), cause(m));
}

/** Refuses a config file, naming it and the cause. */
export function refuseFile(file: string, cause: Cause): never {
  throw Object.assign(new UsageError(word(file, cause)), { code: "CONFIG", file });
}

/** Warns about a config file that is still used, or safely skipped. */
export function warnAbout(file: string, cause: Cause): void {
  lazy.output().warn(currentSettings(), () => word(file, cause));
}

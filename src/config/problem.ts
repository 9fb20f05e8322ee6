import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { configMessages } from "../output/messages/extras.js";
import { echo } from "../output/text.js";
import { translate } from "../output/translate.js";

type Cause = (messages: typeof configMessages) => string;

function word(file: string, cause: Cause): string {
  const m = translate(configMessages);
  return m.configProblem(echo(file, 400), cause(m));
}

/** Refuses a config file, naming it and the cause. */
export function refuseFile(file: string, cause: Cause): never {
  throw Object.assign(new UsageError(word(file, cause)), { code: "CONFIG", file });
}

/** Warns about a config file that is still used, or safely skipped. */
export function warnAbout(file: string, cause: Cause): void {
  lazy.output().warn(() => word(file, cause));
}

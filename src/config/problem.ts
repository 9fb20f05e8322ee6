import { echo } from "../core/render/text.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { configMessages } from "../messages/config.js";
import { translate } from "../messages/translate.js";
import type { RunInfo } from "../system/host/run-info.js";

/** Says what is wrong with a file, in the program's language. */
export type Cause = (messages: typeof configMessages) => string;

/** Thrown by code that does not know which file it is reading. */
export class FileProblem extends Error {
  readonly explain: Cause;

  constructor(explain: Cause) {
    super("unusable config file");
    this.explain = explain;
  }
}

/** Refuses the file that is being read. */
export function refuseFile(cause: Cause): never {
  throw new FileProblem(cause);
}

/** Says what is wrong, and in which file. */
export function describeProblem(info: RunInfo, file: string, cause: Cause): string {
  const m = translate(configMessages, info.options.messages);
  return m.configProblem(echo(file, 400), cause(m));
}

/** The error for an unusable file, naming it and the cause. */
export function fileError(info: RunInfo, file: string, cause: Cause): UsageError {
  return Object.assign(new UsageError(describeProblem(info, file, cause)), {
    code: "CONFIG",
    file,
  });
}

/** What to throw for an error that came from reading `file`. */
export function inFile(info: RunInfo, file: string, error: unknown): unknown {
  return error instanceof FileProblem ? fileError(info, file, error.explain) : error;
}

/** Warns about a config file that is still used, or safely skipped. */
export function warnAbout(info: RunInfo, file: string, cause: Cause): void {
  lazy.render().warn(info, () => describeProblem(info, file, cause));
}

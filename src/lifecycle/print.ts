import { lazy } from "../lazy.js";
import type { Run } from "./run.js";

/** Reports a failure, even if the kit's own files are gone or a custom message throws. */
export function printFailure(error: unknown, run: Run): void {
  try {
    lazy.output().report(error, run);
  } catch (cause) {
    console.error(run.secrets.length > 0 ? cause : error);
  }
}

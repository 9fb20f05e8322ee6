import { redact, secretsOf } from "../../core/render/secrets.js";
import { jsonEscape } from "../../core/render/text.js";
import { describe } from "../../core/render/thrown.js";
import { CliError, UsageError } from "../../errors.js";
import { reasonOf } from "../lifecycle/outcome.js";
import type { Run } from "../lifecycle/run.js";

/** How many problems of a usage error are listed. */
const MOST_ISSUES = 50;

/** The line that ends stderr when a run under `--json` has failed. */
export function errorLine(run: Run, status: number): string {
  const { signal, failures } = run.ending;
  const secrets = secretsOf(run.info);
  const masked = (text: string) => redact(Bun.stripANSI(text), secrets);
  const facts = (error: unknown) => ({
    code: error instanceof CliError ? error.code : "UNEXPECTED",
    message: masked(describe(error)),
    hint: error instanceof CliError && error.hint ? masked(error.hint) : null,
  });
  const other = signal
    ? reasonOf({ kind: "signal", signal })
    : reasonOf({ kind: "exit", code: status });
  const error = failures.length > 0 && !signal ? failures[0] : other;
  const issues = (error instanceof UsageError ? error.issues : []).slice(0, MOST_ISSUES);
  const keyOf = (issue: object) => ("key" in issue ? { key: issue.key } : {});
  const json = JSON.stringify({
    error: { ...facts(error), issues: issues.map((each) => ({ ...facts(each), ...keyOf(each) })) },
  });
  // JSON may hold these as they are, but a terminal or a CI log would obey them.
  return json.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]|#(?=#\[)/g, jsonEscape);
}

import { realHost, type Stream } from "./host.js";
import type { RunInfo } from "./run-info.js";

/** Looks for `--no-color` in `process.argv`, for use when no command line has been parsed yet. */
function hasNoColorWord(): boolean {
  const end = process.argv.indexOf("--");
  return process.argv.slice(2, end < 0 ? undefined : end).includes("--no-color");
}

/** Whether to colour a stream: `--no-color`, then FORCE_COLOR=0, NO_COLOR, FORCE_COLOR, TERM. */
export function usesColor({ host, builtins, isParsed }: RunInfo, stream: Stream): boolean {
  const { FORCE_COLOR, NO_COLOR, TERM } = host.env;
  if (isParsed ? builtins["no-color"] : host === realHost && hasNoColorWord()) return false;
  if (NO_COLOR || FORCE_COLOR === "0" || FORCE_COLOR === "false") return false;
  return Boolean(FORCE_COLOR) || (TERM !== "dumb" && host.isTerminal(stream));
}

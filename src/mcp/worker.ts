import { startScan } from "../argv/scan.js";
import type { Level } from "../command/level.js";
import { loadChild } from "../command/load.js";
import { CliError, UsageError } from "../errors.js";
import type { Run } from "../lifecycle/run.js";
import { runChosen } from "../main/execute.js";
import { echo } from "../output/text.js";
import type { Collector } from "../results/deliver.js";
import { inputsOf, tokensOf } from "./inputs.js";
import { text } from "./text.js";

// Each call is the server's own command line again, in a new process. This variable tells that
// process to run one command in place of serving. The two talk through files in a private folder.

/** The server's pid, a colon, and the folder. */
export const CALL_VARIABLE = "CURTAINCALL_MCP_CALL";
/** The most that a call may give: of its result, and of each stream that it prints on. */
export const MOST_BYTES = 1024 * 1024;

/** What the server asks for, in the folder's `request`. */
export interface CallRequest {
  readonly path: readonly string[];
  readonly inputs: Readonly<Record<string, unknown>>;
}

/** The folder of the call that this process was started for, if it was. */
export function callFolder({ settings }: Run): string | undefined {
  const value = settings.host.env[CALL_VARIABLE] ?? "";
  const prefix = `${process.ppid}:`;
  // A descendant of a call inherits the variable, but has another parent.
  return value.startsWith(prefix) ? value.slice(prefix.length) : undefined;
}

/** Writes the result into the folder's `result`, as one JSON value. */
function collectorFor(folder: string): Collector {
  const parts: string[] = [];
  let size = 0;
  return {
    add(json) {
      size += Buffer.byteLength(json) + 1;
      if (size > MOST_BYTES) throw new CliError(text().mcpResultTooLarge(MOST_BYTES));
      parts.push(json);
    },
    finish: (isStream) =>
      Bun.write(`${folder}/result`, isStream ? `[${parts.join(",")}]` : (parts[0] ?? "null")),
  };
}

/** Runs the command that a call asks for, as the rest of this run. */
export async function runCall(run: Run, root: Level, folder: string): Promise<void> {
  const { path, inputs }: CallRequest = await Bun.file(`${folder}/request`).json();
  let leaf = root;
  for (const key of path) leaf = await loadChild(leaf, key);
  // The client has asked its user, by the tool's hints, and the server was told to allow it.
  const scan = startScan(
    [],
    Object.assign(run.settings.builtins, { "no-input": true, yes: true } as const),
  );
  // The options that the server itself was started with hold for every call.
  for (const [arg, tokens] of run.scan?.given ?? [])
    if (leaf.all.includes(arg)) scan.given.set(arg, tokens);
  run.leaf = leaf;

  const known = inputsOf(leaf);
  for (const [key, value] of Object.entries(inputs)) {
    const arg = known.get(key);
    if (!arg) throw new UsageError(text().mcpUnknownInput(echo(key)));
    const tokens = tokensOf(arg, value);
    if (tokens.length > 0) scan.given.set(arg, tokens);
    scan.untrusted = new Set(scan.untrusted).add(arg);
  }
  await runChosen(run, leaf, scan, { collector: collectorFor(folder) });
}

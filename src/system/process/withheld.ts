import type { Host } from "../host/host.js";
import { shared } from "../host/shared.js";

/** Stands in `process.env` for the withheld variables, and so shows which environments are copies of it. */
const STAND_IN = "CURTAINCALL_WITHHELD";

const variables = shared("withheld", new Map<string, { value: string; file: string }>());

/** Takes a variable that `file` has set out of `process.env`, for good, so that `fetch` ignores it. */
export function withhold(name: string, file: string): void {
  variables.set(name, { value: process.env[name] as string, file });
  delete process.env[name];
  process.env[STAND_IN] = "1";
}

/** A child's environment with the withheld variables put back, and the file that set each of those. */
export function restoreWithheld(given: Host["env"]): {
  env: Host["env"];
  files: Map<string, string>;
} {
  const { [STAND_IN]: isCopy, ...env }: Record<string, string | undefined> = given;
  const files = new Map<string, string>();
  for (const [name, { value, file }] of isCopy ? variables : []) {
    if (name in env) continue;
    env[name] = value;
    files.set(name, file);
  }
  return { env, files };
}

import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import type { Raw } from "../core/resolve/types.js";
import { lazy } from "../lazy.js";
import type { RunInfo } from "../system/host/run-info.js";
import { openFiles } from "./files.js";
import type { ConfigFileOptions } from "./options.js";
import { usable } from "./stale.js";

export { configText } from "./text.js";

/** Whether a subcommand has turned `--config` off for itself, as one that repairs config does. */
function mustSurviveConfig(chain: readonly Level[]): boolean {
  return chain.at(-1)?.builtins?.config === false && chain[0]?.builtins?.config !== false;
}

/** What the config files give the arguments of `chain`. */
export async function loadConfig(
  options: ConfigFileOptions,
  info: RunInfo,
  chain: readonly Level[],
  mode?: "lenient",
): Promise<Map<Arg, Raw>> {
  if (mode || !mustSurviveConfig(chain)) return openFiles(options, info, mode).read(chain);
  const values = openFiles(options, info, "lenient").read(chain);
  for (const [arg, found] of values) {
    const raw = await usable(found);
    const error = raw && (await lazy.validation().errorFor(info, chain.at(-1) as Level, arg, raw));
    if (error) lazy.render().warn(info, () => error.message);
    if (raw && !error) values.set(arg, raw);
    else values.delete(arg);
  }
  return values;
}

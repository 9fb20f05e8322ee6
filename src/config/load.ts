import { resolve } from "node:path";
import type { Arg } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { expandHome } from "../formats/paths.js";
import type { Settings } from "../host/settings.js";
import type { Raw } from "../resolve/types.js";
import { findFiles } from "./search.js";
import { readSections } from "./sections.js";

/** What the config files give the arguments of `chain`. */
export function loadConfig(
  name: string,
  { host, builtins }: Settings,
  chain: readonly Level[],
): Map<Arg, Raw> {
  const named = builtins.config as string | undefined;
  const files =
    named === undefined ? findFiles(name, host) : [resolve(host.cwd(), expandHome(named))];
  const found = files.map((file) => [...readSections(file, chain)]);
  return new Map(found.reverse().flat());
}

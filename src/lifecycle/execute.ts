import { route } from "../argv/route.js";
import type { Scan } from "../argv/scan.js";
import { scanLevel, startScan } from "../argv/scan.js";
import { type Level, rootLevel, standaloneLevel } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { resolveArgs } from "../resolve/resolve.js";
import { runHooks } from "./hooks.js";
import type { Run } from "./run.js";

function adopt(run: Run, leaf: Level, { builtins }: Scan): void {
  run.leaf = leaf;
  if (builtins["no-color"]) run.noColor = true;
  if (builtins["no-input"]) run.noInput = true;
  if (typeof builtins.config === "string") run.configPath = builtins.config;
}

async function resolveAndRun(run: Run, leaf: Level, scan: Scan): Promise<void> {
  if (leaf.command["~alone"]) run.leaf = { ...leaf, inherited: [] };
  const chain = run.leaf === leaf ? [...leaf.ancestors, leaf] : [run.leaf as Level];
  await runHooks(run, chain, await resolveArgs(run, chain, scan));
}

/** Routes the words, and then answers help or version, or resolves the arguments and runs. */
export async function execute(run: Run, root: AnyCommand, words: readonly string[]): Promise<void> {
  const offers = { help: true, config: run.options.config !== undefined };
  const { leaf, scan } = await route(rootLevel(root, offers), words);
  adopt(run, leaf, scan);
  const { version, routes, command } = leaf;
  const isBareGroup = routes.size > 0 && !command.run && scan.problems.length === 0;
  if (scan.builtins.version && !scan.builtins.help) {
    run.host.print(1, String(typeof version === "function" ? await version() : version));
  } else if (scan.builtins.help || scan.topic || isBareGroup) {
    lazy.output().printHelp(run, leaf, scan.topic ?? []);
  } else {
    await resolveAndRun(run, leaf, scan);
  }
}

/** Resolves the arguments of one command and runs it, with no routing, help or version. */
export function executeOne(run: Run, command: AnyCommand, words: readonly string[]): Promise<void> {
  const leaf = { ...standaloneLevel(command, { help: false, config: false }), routes: new Map() };
  const scan = startScan(words);
  scanLevel(scan, leaf);
  adopt(run, leaf, scan);
  return resolveAndRun(run, leaf, scan);
}

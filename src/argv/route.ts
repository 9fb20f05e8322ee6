import type { Level } from "../command/level.js";
import { loadChild } from "../command/load.js";
import { type Scan, scanLevel, startScan, takeDefault } from "./scan.js";

/** Where the words lead, and what they said on the way. */
export interface Route {
  readonly leaf: Level;
  readonly scan: Scan;
}

/**
 * Follows the words down the tree, importing only the commands on the way. With `unfinished`, more
 * words may come, so a group does not fall back to its `defaultCommand` when they end.
 */
export async function route(
  root: Level,
  words: readonly string[],
  unfinished = false,
): Promise<Route> {
  const scan = startScan(words);
  let leaf = root;
  for (;;) {
    const descent = scanLevel(scan, leaf) ?? (unfinished ? undefined : takeDefault(scan, leaf));
    if (!descent) return { leaf, scan };
    leaf = await loadChild(leaf, descent.key);
  }
}

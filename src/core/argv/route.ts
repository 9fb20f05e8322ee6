import type { Level } from "../command/level.js";
import { loadChild } from "../command/load.js";
import { type Scan, scanLevel, takeDefault } from "./scan.js";

/**
 * Follows the words down the tree to the chosen command, importing only the ones on the way. With
 * `unfinished`, more words may come, so a group does not fall back to its `defaultCommand`.
 */
export function route(level: Level, scan: Scan, unfinished = false): Level | Promise<Level> {
  let key = scanLevel(scan, level);
  if (level.command.defaultCommand && !unfinished) key ??= takeDefault(scan, level);
  return key === undefined
    ? level
    : loadChild(level, key).then((child) => route(child, scan, unfinished));
}

import { refuseFile } from "./problem.js";
import { Spelled } from "./syntax/spelling.js";
import type { Table } from "./syntax/tree.js";

// The format of the saved settings: `{ "version": 1, "settings": { … } }`, where `settings` is laid
// out as a config file is. Users keep these files, so every later release must read version 1.

/** The file's name, in the program's folder of the user's config. */
export const SAVED_NAME = "saved-settings.json";

/** The version that this release writes, and the newest that it reads. */
export const SAVED_VERSION = 1;

/** The settings in a parsed file. An empty file has none. */
export function savedTableOf(root: Table): Table {
  if (root.size === 0) return new Map();
  const written = root.get("version");
  // A tool that rewrites JSON may turn 1 into 1.0.
  const version = written instanceof Spelled ? Number(written.plain) : written;
  if (typeof version === "number" && version > SAVED_VERSION) {
    refuseFile((m) => m.configSavedTooNew(version, SAVED_VERSION));
  }
  const table = root.get("settings");
  if (version !== SAVED_VERSION || !(table instanceof Map)) refuseFile((m) => m.configNotSaved);
  return table;
}

import { mkdirSync, realpathSync } from "node:fs";
import type { Owner } from "../lifecycle/context.js";
import { guarded } from "./guard.js";
import { removeFolder } from "./remove.js";

/** Makes a private folder that lasts until the run ends. */
export function tempDir({ run, scope }: Owner): string {
  const base = realpathSync(
    run.settings.host.env.TMPDIR || process.getBuiltinModule("node:os").tmpdir(),
  );
  // The guard is told the name before the folder exists, which `mkdtemp` would not allow. With
  // this many random bits, a folder of that name can only be ours.
  const folder = `${base}/curtaincall-${crypto.getRandomValues(new Uint8Array(12)).toHex()}`;
  const entry = guarded({ folder });
  try {
    mkdirSync(folder, { mode: 0o700 });
  } catch (error) {
    entry.release();
    throw error;
  }
  scope.hold({
    name: (m) => m.folderTask(folder),
    action: () => removeFolder(folder).finally(entry.release),
  });
  return folder;
}

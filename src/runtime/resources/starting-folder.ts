import { nodeFs } from "../../system/os/files.js";
import { removeFolderSync } from "./remove.js";

function makeEmptyFolder(): string | undefined {
  try {
    return nodeFs().mkdtempSync(`${process.getBuiltinModule("node:os").tmpdir()}/curtaincall-`);
  } catch {
    return undefined;
  }
}

/**
 * Calls `run` with the folder in which a cleanup command starts. If `cwd` is gone, the command gets
 * an empty folder, so that a relative path, as in `rm -rf lib`, cannot name some other file.
 */
export async function inStartingFolder<T>(
  cwd: string,
  run: (folder: string) => Promise<T>,
): Promise<T> {
  if (nodeFs().existsSync(cwd)) return run(cwd);
  const empty = makeEmptyFolder();
  try {
    return await run(empty ?? "/");
  } finally {
    if (empty) removeFolderSync(empty);
  }
}

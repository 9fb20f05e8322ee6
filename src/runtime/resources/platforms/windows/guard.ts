import { BARE_BUN } from "../../../../system/os/platform.js";
import { WINDOWS_GUARD, WINDOWS_RELAY } from "../../programs/generated.js";
import type { Guard } from "../types.js";
import { ProcessHandle } from "./processes.js";
import { trees } from "./trees.js";

const fs = process.getBuiltinModule("node:fs");

/**
 * Starts the guard of Windows, which is a second Bun. The journal is a file that is deleted at
 * once, and lives on through the descriptors that this program and the guard have.
 */
export function startGuard(): Guard {
  const self = ProcessHandle.open(process.pid);
  if (!self) throw new Error("a guard could not tell when this program has died");
  self.close();
  const { TEMP, TMP, SystemRoot = "C:\\Windows" } = process.env;
  const path = `${TEMP || TMP || `${SystemRoot}\\Temp`}\\curtaincall-${crypto.randomUUID()}.journal`;
  const fd = fs.openSync(path, "wx");
  const reader = fs.openSync(path, "r");
  const unmark = trees.markChildren(null);
  try {
    fs.unlinkSync(path);
    Bun.spawn([process.execPath, ...BARE_BUN, WINDOWS_RELAY], {
      // A detached process has no console, so neither Ctrl-C nor closing the console reaches it.
      detached: true,
      windowsHide: true,
      stdio: [reader, "ignore", "ignore"],
      // Windows cannot remove a process's working directory, so the guard must not use ours.
      cwd: SystemRoot,
      env: {
        BUN_BE_BUN: "1",
        CURTAINCALL_GUARD: `${process.pid}`,
        PROGRAM_CREATED: `${self.created}`,
        GUARD_ARGUMENTS: JSON.stringify([...BARE_BUN, WINDOWS_GUARD]),
      },
    }).unref();
  } catch (error) {
    fs.closeSync(fd);
    throw error;
  } finally {
    unmark?.();
    fs.closeSync(reader);
  }
  const dismiss = () => {
    fs.ftruncateSync(fd);
    fs.closeSync(fd);
  };
  return { fd, dismiss };
}

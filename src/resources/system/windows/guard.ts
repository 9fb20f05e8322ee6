import { BARE_BUN } from "../../launcher.js";
import type { Guard, GuardTools } from "../types.js";
import { HeldProcess } from "./processes.js";
import { trees } from "./trees.js";

const fs = process.getBuiltinModule("node:fs");

/** Starts the guard and exits. With no living parent, `taskkill /T` does not find the guard. */
const RELAY = `Bun.spawn([process.execPath, ...${JSON.stringify(BARE_BUN)}, process.env.RECOVER],
  { detached: true, windowsHide: true, stdio: [0, "ignore", "ignore"] }).unref();`;

/** Blocks until a process has ended. The guard runs this from its source text. */
function waitForExit(pid: number, created: string): void {
  const { dlopen } = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
  const { symbols } = dlopen("kernel32.dll", {
    OpenProcess: { args: ["u32", "i32", "u32"], returns: "i64" },
    GetProcessTimes: { args: ["i64", "ptr", "ptr", "ptr", "ptr"], returns: "i32" },
    WaitForSingleObject: { args: ["i64", "i32"], returns: "u32" },
  });
  const [QUERY_AND_WAIT, FOREVER] = [0x1000 | 0x100000, -1];
  const [time, unused] = [new BigUint64Array(1), new BigUint64Array(1)];
  const handle = symbols.OpenProcess(QUERY_AND_WAIT, 0, pid);
  symbols.GetProcessTimes(handle, time, unused, unused, unused);
  // Otherwise it has died already, and the pid is nobody's or a stranger's.
  if (`${time[0]}` === created) symbols.WaitForSingleObject(handle, FOREVER);
}

/** The guard is a second Bun, and the journal a file that is deleted as soon as both have it open. */
export function startGuard(script: string): Guard {
  const self = HeldProcess.open(process.pid);
  if (!self) throw new Error("a guard could not tell when this program has died");
  self.close();
  const { TEMP, TMP, SystemRoot = "C:\\Windows" } = process.env;
  const path = `${TEMP || TMP || `${SystemRoot}\\Temp`}\\curtaincall-${crypto.randomUUID()}.journal`;
  const fd = fs.openSync(path, "wx");
  const reader = fs.openSync(path, "r");
  const unmark = trees.markChildren(null);
  try {
    fs.unlinkSync(path);
    Bun.spawn([process.execPath, ...BARE_BUN, RELAY], {
      // With no console, it hears neither Ctrl-C nor the console's closing.
      detached: true,
      windowsHide: true,
      stdio: [reader, "ignore", "ignore"],
      // A folder that a process works in cannot be removed.
      cwd: SystemRoot,
      env: {
        BUN_BE_BUN: "1",
        CURTAINCALL_GUARD: `${process.pid}`,
        RECOVER: `(${waitForExit})(${process.pid}, "${self.created}"); ${script}`,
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

/** The journal holds no trees here, so the guard has no list of processes to search. */
export const guardTools: GuardTools = {
  listProcesses: () => [],
  isRunning: (pid) => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  },
};

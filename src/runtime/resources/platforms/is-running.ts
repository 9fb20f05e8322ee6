import { nodeFs } from "../../../system/os/files.js";

/** Whether a process exists and is no zombie. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as { code: string }).code === "EPERM";
  }
  // `kill` succeeds for a zombie too, and the first process of a container may never reap it.
  try {
    const status = nodeFs().readFileSync(`/proc/${pid}/status`, "utf8");
    return !(status.includes("\nState:\tZ") && status.includes("\nThreads:\t1\n"));
  } catch {
    return true; // There is no /proc, as on macOS, where launchd reaps every orphan.
  }
}

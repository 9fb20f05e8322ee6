// The guard on Windows. It waits for the guarded program to exit, and then reads the journal on stdin.

import { ProcessHandle } from "../platforms/windows/processes.js";
import { recover } from "../recover.js";

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

const program = ProcessHandle.open(Number(process.env.CURTAINCALL_GUARD));
// A different creation time means that the program has already died and its pid is in use again.
if (program && `${program.created}` === process.env.PROGRAM_CREATED) program.waitForExit();
// Job objects end the trees on Windows, so the journal holds none and no list is needed.
await recover(await Bun.stdin.text(), { listProcesses: () => [], isRunning });
process.exit(0);

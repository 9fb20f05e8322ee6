import { realHost } from "../../system/host/host.js";
import { pendingOutput } from "../../system/os/flush.js";
import { ignoreSignal } from "../../system/process/ignored.js";
import { runsOf } from "../lifecycle/current.js";

export { isOutputClosed, signalBehind } from "../../system/os/streams.js";
export { handleSignal } from "../lifecycle/shutdown.js";
export { watchKeys } from "./keys.js";

/**
 * Sets up SIGPIPE for a process that lives on after a successful run, such as a server or a program
 * whose output is still buffered.
 */
export function afterRun(): void {
  // Bun starts with SIGPIPE ignored, but removing the run's listener made it fatal. Ignore it
  // again, or a server would die when a client hangs up.
  ignoreSignal("SIGPIPE", 13);
  if (runsOf(realHost).mainRun || !realHost.hasBuiltStreams?.()) return;
  const pending = pendingOutput(process.stdout) as Promise<unknown> | undefined;
  pending?.catch((error: NodeJS.ErrnoException) => error.code === "EPIPE" && process.exit(141));
}

/** Shows the cursor and leaves raw mode, whoever changed them. */
export function restoreTerminal(): void {
  try {
    if (realHost.hasBuiltStreams?.() && realHost.isTerminal(0) && process.stdin.isRaw) {
      process.stdin.setRawMode(false);
    }
    if (realHost.env.TERM === "dumb") return;
    process.getBuiltinModule("node:fs").writeSync(realHost.isTerminal(2) ? 2 : 1, "\x1b[?25h");
  } catch {
    // The terminal has closed, and needs no restoring.
  }
}

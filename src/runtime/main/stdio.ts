import { realHost } from "../../system/host/host.js";
import { pendingOutput } from "../../system/os/flush.js";
import { setRawMode } from "../../system/process/raw-mode.js";

export { isOutputClosed, signalBehind } from "../../system/os/streams.js";
export { handleSignal } from "../lifecycle/shutdown.js";
export { watchKeys } from "./keys.js";
export { warnOfLostCleanup } from "./lost-cleanup.js";

/** After a successful run, ends the process quietly if the reader of its buffered output leaves. */
export function exitIfReaderLeaves(): void {
  const pending = pendingOutput(process.stdout) as Promise<unknown> | undefined;
  pending?.catch((error: NodeJS.ErrnoException) => error.code === "EPIPE" && process.exit(141));
}

/** Shows the cursor and leaves raw mode, whoever changed them. */
export function restoreTerminal(): void {
  try {
    if (realHost.hasBuiltStreams?.() && realHost.isTerminal(0) && process.stdin.isRaw) {
      setRawMode(false);
    }
    if (realHost.env.TERM === "dumb") return;
    process.getBuiltinModule("node:fs").writeSync(realHost.isTerminal(2) ? 2 : 1, "\x1b[?25h");
  } catch {
    // The terminal has closed, and needs no restoring.
  }
}

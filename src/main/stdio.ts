import type { Signal } from "../command/context.js";
import { pendingOutput } from "../host/flush.js";
import { hosts } from "../host/host.js";
import { ignoreSigpipe, isHungUp } from "../host/libc.js";
import { runsOf } from "../lifecycle/current.js";

export { watchKeys } from "./keys.js";

/** Whether the reader of stdout or stderr has left. */
export function isOutputClosed(): boolean {
  return isHungUp(1) || isHungUp(2);
}

/** The signal that a failed read or write stands for, if it was one of the standard streams'. */
export function signalBehind(code: "EPIPE" | "EIO"): Signal | undefined {
  if (code === "EPIPE") return isOutputClosed() ? "SIGPIPE" : undefined;
  return isHungUp(0) || isOutputClosed() ? "SIGHUP" : undefined;
}

/** For a process that lives on after a successful run: a server, or one with output to deliver. */
export function afterRun(): void {
  ignoreSigpipe();
  if (runsOf(hosts.real).owner || !hosts.real.isBuffering?.()) return;
  const pending = pendingOutput(process.stdout) as Promise<unknown> | undefined;
  pending?.catch((error: NodeJS.ErrnoException) => error.code === "EPIPE" && process.exit(141));
}

/** Shows the cursor and leaves raw mode, whoever changed them. */
export function restoreTerminal(): void {
  try {
    const { real } = hosts;
    if (real.isBuffering?.() && real.isTerminal(0) && process.stdin.isRaw) {
      process.stdin.setRawMode(false);
    }
    if (real.env.TERM === "dumb") return;
    process.getBuiltinModule("node:fs").writeSync(real.isTerminal(2) ? 2 : 1, "\x1b[?25h");
  } catch {
    // The terminal has closed, and needs no restoring.
  }
}

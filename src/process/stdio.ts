import type { Signal } from "../lifecycle/types.js";
import { hosts } from "./host.js";
import { isHungUp } from "./libc.js";

export { watchKeys } from "./keys.js";
export { ignoreSigpipe } from "./libc.js";

/** Whether the reader of stdout or stderr has left. */
export function isOutputClosed(): boolean {
  return isHungUp(1) || isHungUp(2);
}

/** The signal that a failed read or write stands for, if it was one of the standard streams'. */
export function diagnose(code: "EPIPE" | "EIO"): Signal | undefined {
  if (code === "EPIPE") return isOutputClosed() ? "SIGPIPE" : undefined;
  return isHungUp(0) || isOutputClosed() ? "SIGHUP" : undefined;
}

function drain(stream: NodeJS.WriteStream): Promise<void> {
  return new Promise((resolve, reject) => {
    if (stream.destroyed || stream.writableEnded) resolve();
    else stream.write("", (error) => (error ? reject(error) : resolve()));
  });
}

/** Waits until `process.stdout` and `process.stderr` have delivered all that was written. */
export async function flush(): Promise<void> {
  const results = await Promise.allSettled([drain(process.stdout), drain(process.stderr)]);
  // A failed write is also thrown as a stray error. It must arrive while the run still listens.
  await new Promise((resolve) => setImmediate(resolve));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

/** Shows the cursor and leaves raw mode, whoever changed them. */
export function restoreTerminal(): void {
  try {
    const { real } = hosts;
    if (real.isBuffering() && real.isTerminal(0) && process.stdin.isRaw) {
      process.stdin.setRawMode(false);
    }
    if (real.env.TERM === "dumb") return;
    process.getBuiltinModule("node:fs").writeSync(real.isTerminal(2) ? 2 : 1, "\x1b[?25h");
  } catch {
    // The terminal has closed, and needs no restoring.
  }
}

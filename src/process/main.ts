import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { execute } from "../lifecycle/execute.js";
import { Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import type { MainOptions } from "../lifecycle/types.js";
import { attach } from "./attach.js";
import { currentHost, hosts } from "./host.js";
import { streamsAreInUse } from "./touched.js";

/**
 * Runs a program: routes the command line, runs the hooks, and cleans up however the run ends.
 * After success it returns, with `process` as it found it. After anything else it reports, flushes
 * the output, restores the terminal and exits with the ending's status.
 */
export async function runMain(command: AnyCommand, options: MainOptions = {}): Promise<void> {
  if (typeof Bun === "undefined") {
    console.error("error: this program needs Bun (https://bun.sh): run it with 'bun'.");
    process.exit(1);
  }
  const { inspect } = hosts();
  if (inspect) return inspect(command, options);
  const host = currentHost();
  const { owner } = host;
  const run = new Run(host, options);
  const work = () => {
    host.watch?.();
    return execute(run, command, options.argv ?? process.argv.slice(2));
  };
  // Inside another `runMain`, the outer one keeps the process, and takes the exit below.
  const detach = owner ? undefined : attach(run);
  try {
    await supervise(run, work, { flush: () => streamsAreInUse() && lazy.stdio().flush() });
  } finally {
    detach?.();
  }
  if (run.ending.isClean) return;

  const { signal } = run.ending;
  const mayHaveDrawn = signal || run.frames.length > 0;
  if (mayHaveDrawn && (host.isTerminal(1) || host.isTerminal(2))) lazy.stdio().restoreTerminal();
  if (signal && options.shutdown?.reraise && !owner) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  process.exit(run.status);
}

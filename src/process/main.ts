import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { exitStatus } from "../lifecycle/ending.js";
import { execute } from "../lifecycle/execute.js";
import { Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import type { MainOptions } from "../lifecycle/types.js";
import { attach } from "./attach.js";
import { currentHost, hosts } from "./host.js";

function needBun(): never {
  console.error("error: this program needs Bun (https://bun.sh): run it with 'bun'.");
  process.exit(1);
}

function exit({ host, ending, frames, options }: Run): never {
  const { signal } = ending;
  try {
    const mayHaveDrawn = signal || frames.length > 0;
    if (mayHaveDrawn && (host.isTerminal(1) || host.isTerminal(2))) lazy.stdio().restoreTerminal();
    if (signal && options.shutdown?.reraise && !host.owner) {
      process.removeAllListeners(signal).kill(process.pid, signal);
    }
  } finally {
    process.exit(exitStatus(ending, host.exitCode));
  }
}

/**
 * Runs a program: routes the command line, runs the hooks, and cleans up however the run ends.
 * After success it returns, with `process` as it found it. After anything else it reports, flushes
 * the output, restores the terminal and exits with the ending's status.
 */
export function runMain(command: AnyCommand, options: MainOptions = {}): Promise<void> {
  if (typeof Bun === "undefined") needBun();
  if (hosts.inspect) return hosts.inspect(command, options);
  const host = currentHost();
  const run = new Run(host, options);
  // Inside another `runMain`, the outer one keeps the process, and takes this one's exit.
  const detach = host.owner ? undefined : attach(run);
  return supervise(run, () => execute(run, command, options.argv ?? process.argv.slice(2))).then(
    () => {
      detach?.();
      if (!run.ending.isClean) exit(run);
    },
  );
}

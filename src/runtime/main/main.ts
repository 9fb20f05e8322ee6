import type { AnyCommand } from "../../core/command/types.js";
import { currentHost } from "../../system/host/host.js";
import { runsOf } from "../lifecycle/current.js";
import { type MainOptions, Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import { attach } from "./attach.js";
import { execute } from "./execute.js";
import { exitAfter } from "./exit.js";
import { currentInspector } from "./inspect.js";

function needBun(): never {
  console.error("error: this program needs Bun (https://bun.sh): run it with 'bun'.");
  process.exit(1);
}

/**
 * Runs a program: routes the command line, runs the hooks, and cleans up however the run ends.
 * After success it returns, with `process` as it found it. After anything else it reports, flushes
 * the output, restores the terminal and exits with the ending's status.
 */
export async function runMain(command: AnyCommand, options: MainOptions = {}): Promise<void> {
  if (typeof Bun === "undefined") needBun();
  const inspect = currentInspector();
  if (inspect) return inspect(command, options);
  const host = currentHost();
  const { mainRun } = runsOf(host);
  const run = new Run(host, options, mainRun);
  // Inside another `runMain`, the outer one keeps the process, and takes this one's exit.
  const detach = mainRun ? undefined : attach(run);
  await supervise(run, () => execute(run, command, options.argv));
  detach?.();
  if (!run.ending.isClean) exitAfter(run);
}

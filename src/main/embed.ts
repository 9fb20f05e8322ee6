import { nextTurn } from "../async.js";
import { standaloneLevel } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { currentHost } from "../host/host.js";
import { lazy } from "../lazy.js";
import { currentSettings, runsOf } from "../lifecycle/current.js";
import { reasonOf } from "../lifecycle/outcome.js";
import { Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import { execute } from "./execute.js";

async function embed(work: (run: Run) => Promise<void>): Promise<void> {
  const host = currentHost();
  // Embedded runs that overlap stand side by side, so that one's failure does not end the other.
  const parent = runsOf(host).active.findLast((run) => !run.isEmbedded);
  if (parent?.ending.isReported || parent?.ending.phase === "unwinding") {
    // A whole turn, or a loop that catches this and tries again would starve the shutdown.
    await nextTurn();
    throw reasonOf(parent.ending.outcome);
  }
  const options = { ...parent?.settings.options, envPrefix: undefined, config: undefined };
  const run = new Run(host, options, parent);
  run.isEmbedded = true;
  await supervise(run, () => work(run));

  const { signal, failures } = run.ending;
  if (signal) throw reasonOf({ kind: "signal", signal });
  if (failures.length > 0) throw failures[0];
  const code = run.ending.status(0);
  if (code !== 0) throw reasonOf({ kind: "exit", code });
}

/**
 * Routes `argv` through the tree, answers help and version, and runs the chosen command with its
 * cleanup. It rejects on failure, even after `onError`. It listens for no signal and never exits.
 */
export function routeAndRun(
  command: AnyCommand,
  argv: readonly string[] = process.argv.slice(2),
): Promise<void> {
  return embed((run) => execute(run, command, argv));
}

/**
 * Parses `argv` for this one command and runs it, inside the hooks of any `parent`. There is no
 * routing, help or version. Like `routeAndRun`, it rejects on failure and never exits.
 */
export function runCommand(
  command: AnyCommand,
  { argv = process.argv.slice(2) }: { argv?: readonly string[] } = {},
): Promise<void> {
  return embed((run) => {
    const alone = { ...command, commands: {}, defaultCommand: undefined };
    const level = standaloneLevel(alone, { help: false, config: false });
    return execute(run, alone, argv, { level });
  });
}

/** Returns a command's help as text, without importing any lazy subcommand. */
export function renderHelp(command: AnyCommand): string {
  const level = standaloneLevel(command, { help: true, config: false });
  return lazy.output().helpText(currentSettings(), level);
}

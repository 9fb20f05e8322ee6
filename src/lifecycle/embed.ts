import { standaloneLevel } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { currentHost } from "../process/host.js";
import { exitStatus } from "./ending.js";
import { execute } from "./execute.js";
import { reasonOf } from "./outcome.js";
import { Run } from "./run.js";
import { supervise } from "./shutdown.js";
import { nextTurn } from "./waiter.js";

async function embed(work: (run: Run) => unknown): Promise<void> {
  const host = currentHost();
  const outer = host.owner?.foreground ?? host.owner;
  if (outer?.isClosed || outer?.ending.phase === "unwinding") {
    // A whole turn, or a loop that catches this and tries again would starve the shutdown.
    await nextTurn();
    throw reasonOf(outer.ending.outcome);
  }
  const run = new Run(host, { ...outer?.options, envPrefix: undefined, config: undefined }, outer);
  run.isQuiet = true;
  await supervise(run, () => work(run));

  const { signal, failures } = run.ending;
  if (signal) throw reasonOf({ kind: "signal", signal });
  if (failures.length > 0) throw failures[0];
  const code = exitStatus(run.ending, 0);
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
    return execute(run, alone, argv, standaloneLevel(alone, { help: false, config: false }));
  });
}

/** Returns a command's help as text, without importing any lazy subcommand. */
export function renderHelp(command: AnyCommand): string {
  return lazy.output().renderHelp(command);
}

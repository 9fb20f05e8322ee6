import { nextTurn } from "../../async.js";
import { standaloneLevel } from "../../core/command/level.js";
import type { AnyCommand } from "../../core/command/types.js";
import { lazy } from "../../lazy.js";
import { trackCallers } from "../../system/host/context.js";
import { currentHost } from "../../system/host/host.js";
import { currentRunInfo, runsOf } from "../lifecycle/current.js";
import { reasonOf } from "../lifecycle/outcome.js";
import { type MainOptions, Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import { execute } from "./execute.js";

/**
 * Options of `routeAndRun` and `runCommand`, as for `runMain`. Inside a run, `theme` and `messages`
 * default to that run's; `envPrefix` and `config` never do.
 */
export type RunOptions = Pick<MainOptions, "envPrefix" | "config" | "theme" | "messages">;

async function embed(own: RunOptions, work: (run: Run) => Promise<void>): Promise<void> {
  const host = currentHost();
  trackCallers();
  // An embedded run is never the parent of another, so that a failure in one does not end a run
  // that overlaps with it.
  const parent = runsOf(host).active.findLast((run) => !run.isEmbedded);
  if (parent?.ending.isReported || parent?.ending.phase === "unwinding") {
    // Wait for a turn of the event loop. Otherwise a loop that catches this error and tries again
    // would never let the shutdown run.
    await nextTurn();
    throw reasonOf(parent.ending.outcome);
  }
  const outer = parent?.info.options;
  const { envPrefix, config, theme = outer?.theme, messages = outer?.messages } = own;
  const run = new Run(host, { ...outer, envPrefix, config, theme, messages }, parent);
  // The outer run's `--config` named a file of the outer program.
  delete run.info.builtins.config;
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
 * `argv` defaults to the process's own words.
 */
export function routeAndRun(
  command: AnyCommand,
  argv?: readonly string[],
  options: RunOptions = {},
): Promise<void> {
  return embed(options, (run) => execute(run, command, argv));
}

/**
 * Parses `argv` for this one command and runs it, inside the hooks of any `parent`. There is no
 * routing, help or version. Like `routeAndRun`, it rejects on failure and never exits.
 */
export function runCommand(
  command: AnyCommand,
  { argv, ...options }: RunOptions & { argv?: readonly string[] | undefined } = {},
): Promise<void> {
  return embed(options, (run) => {
    const { config, messages } = run.info.options;
    const alone = { ...command, commands: {}, defaultCommand: undefined };
    const level = standaloneLevel(alone, { help: false, config: !!config, messages });
    return execute(run, alone, argv, { level });
  });
}

/**
 * Returns a command's help as text, without importing any lazy subcommand. Inside that command's
 * own `help.render`, it returns the generated help.
 */
export function renderHelp(command: AnyCommand): string {
  const level = standaloneLevel(command, { help: true, config: false });
  return lazy.render().helpText(currentRunInfo(), level);
}

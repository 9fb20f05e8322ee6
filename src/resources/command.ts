import { closeSync, existsSync, readSync } from "node:fs";
import { CliError } from "../errors.js";
import type { Host } from "../host/host.js";
import { isHungUp } from "../host/streams.js";
import { lazy } from "../lazy.js";
import type { Owner } from "../lifecycle/owner.js";
import { guarded, journalDescriptor, journalLine } from "./guard.js";
import { throughShell, unmarked } from "./launcher.js";
import type { DeferredCommand } from "./recover.js";
import { withMark } from "./trees.js";

const MOST_TRIES = 3;

/**
 * Tells the guard and the program that the command has started. If the program told the guard
 * itself, a kill between the two steps would run the command twice or never.
 */
function announcement(id: number): string {
  const line = journalLine(id, '{"running":%s}');
  return `trap '' PIPE; { printf '${line}' $$ >&3; echo >&4; } 2>/dev/null; trap - PIPE; exec 3>&- 4>&-`;
}

function hasStarted(receipt: number): boolean {
  try {
    return readSync(receipt, new Uint8Array(1)) > 0;
  } finally {
    closeSync(receipt);
  }
}

/** Runs the command, and gives its status. */
async function launch(host: Host, command: DeferredCommand, id: number): Promise<number> {
  // Writing to a reader that has left would kill the command half-way.
  const output = !host.spawn && isHungUp(2) ? "ignore" : 2;
  for (let tries = 1; ; tries++) {
    const journal = journalDescriptor();
    const { argv, env } = journal === undefined ? command : throughShell(command, announcement(id));
    // Unmarked, or a program above this one would end the command as its own descendant.
    const child = withMark(null, () =>
      (host.spawn ?? Bun.spawn)([...argv], {
        cwd: existsSync(command.cwd) ? command.cwd : "/",
        env,
        // Out of reach of a second Ctrl-C, and with its output on stderr: it is not a result.
        detached: true,
        stdio:
          journal === undefined
            ? ["ignore", output, output]
            : ["ignore", output, output, journal, "pipe"],
      }),
    );
    const receipt = child.stdio[4] ?? null;
    const status = await child.exited;
    // A signal to the program's whole group can catch the launcher before it has left that group.
    if (receipt === null || hasStarted(receipt) || tries === MOST_TRIES) return status;
  }
}

/** Runs a program when its owner ends, with the folder and environment that it has now. */
export function deferCommand({ run, scope }: Owner, words: readonly string[]): void {
  const { host } = run.settings;
  const argv = Array.isArray(words) ? [...words] : [];
  if (!argv[0] || argv.some((word) => typeof word !== "string" || word.includes("\0"))) {
    throw new TypeError("deferCommand() needs an array of strings: a program and its arguments");
  }
  const program = argv[0];
  const command = { argv, cwd: host.cwd(), env: unmarked(host.env) };
  const entry = guarded(run, command);
  const action = async () => {
    const status = await launch(host, command, entry.id).finally(entry.drop);
    if (status === 0) return;
    throw new CliError(lazy.output().messagesOf(run.settings).commandFailed(program, status));
  };
  scope.hold({ name: (m) => m.commandTask(program), action });
}

import { closeSync, existsSync, readSync } from "node:fs";
import { CliError } from "../errors.js";
import type { Host } from "../host/host.js";
import { isHungUp } from "../host/libc.js";
import { lazy } from "../lazy.js";
import type { Owner } from "../lifecycle/context.js";
import { type Guarded, guarded } from "./guard.js";
import type { DeferredCommand } from "./recover.js";

/**
 * Tells the guard and the program that the command has started, and then becomes the command. If
 * the program told the guard itself, a kill between the two steps would run the command twice or
 * never. The command's words are passed as arguments, so the shell does not read them.
 */
const LAUNCHER = `trap '' PIPE; { echo "[$1,{\\"running\\":$$}]" >&3; echo >&4; } 2>/dev/null; trap - PIPE
shift; exec "$@" 3>&- 4>&-`;

const MOST_TRIES = 3;

function hasStarted(receipt: number): boolean {
  try {
    return readSync(receipt, new Uint8Array(1)) > 0;
  } finally {
    closeSync(receipt);
  }
}

/** Runs the command, and gives its status. */
async function launch(
  host: Host,
  { argv, cwd, env }: DeferredCommand,
  entry: Guarded,
): Promise<number> {
  // Dash drops variables such as INPUT_MY-KEY. With -p, bash takes no code from the environment.
  const shell = existsSync("/bin/bash") ? ["/bin/bash", "-p"] : ["/bin/sh"];
  // Writing to a reader that has left would kill the command half-way.
  const output = !host.spawn && isHungUp(2, false) ? "ignore" : 2;
  for (let tries = 1; ; tries++) {
    const journal = entry.fd();
    const launcher = journal === null ? [] : [...shell, "-c", LAUNCHER, "sh", `${entry.id}`];
    const child = (host.spawn ?? Bun.spawn)([...launcher, ...argv], {
      cwd: existsSync(cwd) ? cwd : "/",
      env,
      // Out of reach of a second Ctrl-C, and with its output on stderr: it is not a result.
      detached: true,
      stdio:
        journal === null ? ["ignore", output, output] : ["ignore", output, output, journal, "pipe"],
    });
    const receipt = child.stdio[4] ?? null;
    const status = await child.exited;
    // A signal to the program's whole group can catch the launcher before it has left that group.
    if (receipt === null || hasStarted(receipt) || tries === MOST_TRIES) return status;
  }
}

/** Runs a program when the run ends, with the folder and environment that it has now. */
export function deferCommand({ run, scope }: Owner, words: readonly string[]): void {
  const { host } = run.settings;
  const argv = Array.isArray(words) ? [...words] : [];
  if (!argv[0] || argv.some((word) => typeof word !== "string" || word.includes("\0"))) {
    throw new TypeError("deferCommand() needs an array of strings: a program and its arguments");
  }
  const program = argv[0];
  const command = { argv, cwd: host.cwd(), env: { ...host.env } };
  const entry = guarded(command);
  const action = async () => {
    const status = await launch(host, command, entry).finally(entry.release);
    if (status !== 0)
      throw new CliError(lazy.output().messagesOf(run.settings).commandFailed(program, status));
  };
  scope.hold({ name: (m) => m.commandTask(program), action });
}

import { existsSync } from "node:fs";
import { CliError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Frame, Run } from "../lifecycle/run.js";
import { guarded } from "./guard.js";

/**
 * Tells the guard that the command has started, and then becomes the command. If the program told
 * the guard itself, a kill between the two steps would run the command twice or never. The
 * command's words are passed as arguments, so the shell does not read them.
 */
const LAUNCHER = `trap '' PIPE; echo "[$1,{\\"running\\":$$}]" 2>/dev/null >&3; trap - PIPE
shift; exec "$@" 3>&-`;

/** Runs a program when the run ends, with the folder and environment that it has now. */
export function deferCommand(run: Run, frame: Frame, words: readonly string[]): void {
  const { host } = run;
  const argv = Array.isArray(words) ? [...words] : [];
  if (!argv[0] || argv.some((word) => typeof word !== "string" || word.includes("\0"))) {
    throw new TypeError("deferCommand() needs an array of strings: a program and its arguments");
  }
  const program = argv[0];
  const env = { ...host.env };
  const folder = host.cwd();
  const entry = guarded({ argv, cwd: folder, env });

  const launch = async () => {
    const fd = entry.fd();
    const launcher = fd === null ? [] : ["/bin/sh", "-c", LAUNCHER, "sh", `${entry.id}`];
    const status = await (host.spawn ?? Bun.spawn)([...launcher, ...argv], {
      cwd: existsSync(folder) ? folder : "/",
      env,
      // Out of reach of a second Ctrl-C, and with its output on stderr: it is not a result.
      detached: true,
      stdio: ["ignore", 2, 2, fd ?? "ignore"],
    }).exited;
    if (status !== 0) throw new CliError(lazy.output().messages().commandFailed(program, status));
  };
  run.hold(frame, {
    name: (m) => m.commandTask(program),
    action: () => launch().finally(entry.release),
  });
}

// Part of the npm launcher, so it runs on Node.

import { type Spawned, spawn } from "./spawn.js";

/** The signals that are passed on. The others either stop the whole job or harm nobody. */
export const RELAYED = [
  "SIGHUP",
  "SIGINT",
  "SIGQUIT",
  "SIGTERM",
  "SIGUSR1",
  "SIGUSR2",
  "SIGALRM",
] as const;

/**
 * The relay is a shell in the same process group as the launcher and the program, whose pid is $1.
 * It reads the name of each signal that the launcher gets. If the shell got that signal too, it was
 * sent to the whole group, as Ctrl-C is, and the program already has it. Otherwise it is passed on.
 *
 * The input ends only when the launcher has been killed, and the program is then killed too. A trap
 * also makes `read` fail, which `trapped` tells from the end of the input.
 */
const SCRIPT = `for name in ${RELAYED.map((signal) => signal.slice(3)).join(" ")}; do
  trap "got_$name=1 trapped=1" $name
done
while trapped=; do
  if read -r name; then
    eval "got=\\$got_$name got_$name="
    [ -n "$got" ] || kill -s "$name" "$1"
  elif [ -z "$trapped" ]; then
    kill -s KILL "$1"
    exit
  fi
done`;

/** Passes the launcher's signals to the program, SIGKILL included. */
export interface Relay {
  pass(signal: (typeof RELAYED)[number]): void;
  /** Ends the relay, and calls back when it is gone. */
  stop(then: () => void): void;
}

/** Starts the relay. Where there is no shell, every signal is passed on directly. */
export function startRelay(program: Spawned): Relay {
  let onGone: (() => void) | undefined;
  let shell = spawn({
    argv: ["/bin/sh", "-c", SCRIPT, "relay", `${program.pid}`],
    stdio: ["pipe", "ignore", "ignore"],
    hasEmptyEnv: true,
    onFailure() {},
    onExit() {
      shell = undefined;
      onGone?.();
    },
  });
  return {
    pass(signal) {
      if (shell) shell.write(`${signal.slice(3)}\n`);
      else program.kill(signal);
    },
    stop(then) {
      onGone = then;
      if (shell) shell.kill("SIGKILL");
      else then();
    },
  };
}

import type { Host } from "../../system/host/host.js";
import { BARE_BUN, IS_WINDOWS } from "../../system/os/platform.js";
import { IGNORABLE, ignoredAtStart } from "../../system/process/ignored.js";
import { UNPACK } from "./programs/generated.js";
import type { PackedLaunch } from "./programs/unpack.js";

/** A program, and the environment that it starts with. */
export interface Launch {
  readonly argv: readonly string[];
  readonly env: Host["env"];
}

/**
 * Matches the variables that would not pass through `sh` safely. Some shells reset or obey the
 * listed ones, and drop any whose name is not an identifier. macOS removes every `DYLD_*` variable
 * when it starts a system binary such as `/bin/sh`.
 */
const SHELL_VARIABLE =
  /^(?![A-Za-z_]\w*$)|^(BASH\w*|DYLD_\w*|E?UID|IFS|LINENO|OPT(IND|ERR|ARG)|P(S[1-4]|PID)|RANDOM|SECONDS|SHELLOPTS)$/;

/**
 * Renames all variables to `V0`, `V1` and so on, which `sh` leaves alone. programs/unpack.ts then
 * restores them. The values are not passed as arguments, because every user can see those.
 */
function packed({ argv, env }: Launch, argv0: string | undefined): Launch {
  const names = Object.keys(env).filter((name) => env[name] !== undefined);
  const ignored = ignoredAtStart().map((signal) => IGNORABLE[signal]);
  const values = Object.fromEntries(names.map((name, at) => [`V${at}`, env[name]]));
  const LAUNCH = JSON.stringify({ argv, argv0, names, ignored } satisfies PackedLaunch);
  return {
    argv: [process.execPath, ...BARE_BUN, UNPACK],
    env: { ...values, LAUNCH, BUN_BE_BUN: "1" },
  };
}

/** Whether there is a shell to launch through. */
export function hasShell(): boolean {
  return !IS_WINDOWS && Bun.which("/bin/sh") !== null;
}

/**
 * Wraps a launch in a shell that runs `prelude` and then `exec`s the program. Signals that were
 * ignored when we started stay ignored for the program, whereas `Bun.spawn` would reset them.
 *
 * A shell that is started as `sh` reads no start-up file. The program's words are passed as
 * arguments, so the shell does not interpret them.
 */
export function throughShell(launch: Launch, prelude = "", argv0?: string): Launch {
  const isSafe = !argv0 && !Object.keys(launch.env).some((name) => SHELL_VARIABLE.test(name));
  const { argv, env } = isSafe ? launch : packed(launch, argv0);
  const traps = ignoredAtStart().map((signal) => `trap '' ${signal.slice(3)}`);
  return {
    argv: ["/bin/sh", "-c", [...traps, prelude, 'exec "$@"'].join("\n"), "sh", ...argv],
    env,
  };
}

/** Removes the marks by which an outer program would recognise a process as its descendant. */
export function withoutMarks(env: Host["env"]): Host["env"] {
  const isMark = (name: string) => name.startsWith("CURTAINCALL_CHILD_");
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isMark(name)));
}

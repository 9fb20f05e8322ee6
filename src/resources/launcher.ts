import type { Host } from "../host/host.js";
import { IS_WINDOWS, NO_FILES } from "../host/platform.js";
import { IGNORABLE, ignoredAtStart } from "../process/ignored.js";
import { UNPACK } from "./programs/generated.js";
import type { PackedLaunch } from "./programs/unpack.js";

/** A program, and the environment that it starts with. */
export interface Launch {
  readonly argv: readonly string[];
  readonly env: Host["env"];
}

/** Starts the Bun that runs this program, even from a compiled binary, reading no file. */
export const BARE_BUN = [...NO_FILES, "-e"];

/**
 * Variables that some `sh` resets or obeys. It also drops those whose name it cannot spell.
 * macOS takes every `DYLD_*` variable away from a system binary such as `/bin/sh`.
 */
const SHELL_VARIABLE =
  /^(?![A-Za-z_]\w*$)|^(BASH\w*|DYLD_\w*|E?UID|IFS|LINENO|OPT(IND|ERR|ARG)|P(S[1-4]|PID)|RANDOM|SECONDS|SHELLOPTS)$/;

/** Carries an environment past the shell under plain names, and not in arguments, which all can see. */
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
 * Starts a program through a shell that runs `prelude` and then becomes it. Signals that were ignored
 * at our own start are ignored for it too, which `Bun.spawn` alone would undo. As `sh`, no shell reads
 * a start-up file. The program's words are passed as arguments, so the shell does not read them.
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

/** An environment without the marks by which a program above would take a process for its own. */
export function unmarked(env: Host["env"]): Host["env"] {
  const isMark = (name: string) => name.startsWith("CURTAINCALL_CHILD_");
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isMark(name)));
}

// Restores an environment that ../launcher.ts packed to get it past `sh`, and then replaces itself
// with the real program.

import { openLibc } from "../../../system/os/libc.js";

/** The JSON in the variable `LAUNCH`. */
export interface PackedLaunch {
  readonly argv: readonly string[];
  readonly argv0: string | undefined;
  /** The names of the program's variables. Their values are in `V0`, `V1` and so on. */
  readonly names: readonly string[];
  /** The numbers of the signals that the program must start with ignored. */
  readonly ignored: readonly number[];
}

const SIG_IGN = 1;

const { argv, argv0, names, ignored }: PackedLaunch = JSON.parse(process.env.LAUNCH as string);
const [program = "", ...words] = argv;
const env = Object.fromEntries(names.map((name, at) => [name, process.env[`V${at}`]]));
const file = Bun.which(program, { PATH: env.PATH ?? "/usr/bin:/bin" });
if (!file) {
  console.warn(`${program}: not found`);
  process.exit(127);
}
// Bun ignores these two signals, and the program would inherit that. A signal that has a listener
// is reset to its default by `execve`.
for (const name of ["SIGPIPE", "SIGXFSZ"]) process.on(name, () => {});
for (const number of ignored) {
  openLibc({ signal: { args: ["i32", "u64"] } })?.signal(number, SIG_IGN);
}
// biome-ignore lint/style/noNonNullAssertion: only Windows lacks it, and has no shell to pack for
process.execve!(file, [argv0 ?? program, ...words], env);

import { shared } from "../host/shared.js";
import { libcOnDemand } from "../os/libc.js";
import { listen } from "./listeners.js";

/** The signals that a caller may have ignored, as `nohup` and `cmd &` do, with their numbers. */
export const IGNORABLE = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;

/** One of {@link IGNORABLE}. */
export type Ignorable = keyof typeof IGNORABLE;

const SIG_DFL = 0;
const SIG_IGN = 1;
/** The C library's `sigaction`. */
export const libc = libcOnDemand({ sigaction: { args: ["i32", "ptr", "ptr"], returns: "i32" } });
const start = shared<{ ignored?: Ignorable[]; isWatched?: boolean }>("ignored", {});

/** A `struct sigaction`, whose first field is the handler. */
function newAction(handler: number): Int32Array {
  return new Int32Array(40).fill(handler, 0, 1);
}

function findIgnored(): Ignorable[] {
  const native = libc();
  const isLinux = process.platform === "linux";
  const status = native || !isLinux ? "" : readStatus();
  const mask = Number.parseInt(status.split("SigIgn:")[1]?.slice(13, 17) ?? "", 16);
  const action = newAction(SIG_DFL);
  const isIgnored = (number: number) =>
    native
      ? native.sigaction(number, null, action) === 0 && action[0] === SIG_IGN && !action[1]
      : ((mask >> (number - 1)) & 1) === 1;
  const names: Ignorable[] = [];
  for (const name of Object.keys(IGNORABLE) as Ignorable[])
    if (isIgnored(IGNORABLE[name])) names.push(name);
  // At a terminal, Bun has already installed its own SIGINT handler, which hides whether SIGINT was
  // ignored. A shell ignores SIGINT and SIGQUIT together for a background command, so an ignored
  // SIGQUIT stands for both.
  const isBackground = names.includes("SIGQUIT") && !isIgnored(IGNORABLE.SIGINT) && action[0] !== 0;
  return isBackground && native && !process.listenerCount("SIGINT") ? [...names, "SIGINT"] : names;
}

function readStatus(): string {
  try {
    return process.getBuiltinModule("node:fs").readFileSync("/proc/self/status", "latin1");
  } catch {
    return ""; // There is no /proc here.
  }
}

/** The signals that were ignored when the program started. */
export function ignoredAtStart(): readonly Ignorable[] {
  start.ignored ??= findIgnored();
  return start.ignored;
}

/**
 * Records the ignored signals just before any code adds the first signal listener. Adding a
 * listener replaces the "ignore" setting, which could not be read afterwards.
 */
export function watchFirstListener(): void {
  if (start.isWatched) return;
  start.isWatched = true;
  listen("newListener", (event: string) => event in IGNORABLE && ignoredAtStart());
}

/** Sets what the system does with a signal, whatever listens for it. Says whether that was possible. */
export function setDisposition(number: number, to: "default" | "ignore"): boolean {
  return libc()?.sigaction(number, newAction(to === "ignore" ? SIG_IGN : SIG_DFL), null) === 0;
}

/**
 * Ignores a signal again, unless it has a listener. Removing a signal's last listener restores its
 * default effect, which ends the process.
 */
export function ignoreSignal(name: NodeJS.Signals, number: number): void {
  if (process.listenerCount(name) === 0 && !setDisposition(number, "ignore"))
    listen(name, () => {});
}

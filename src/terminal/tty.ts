// What the system knows about the terminal on stderr, and Bun has no call for. Where the C library
// or /proc is missing, each answer is the one that lets drawing go on.

const LIBRARIES = ["libc.so.6", "libSystem.B.dylib", "libc.so"];
const IS_MAC = process.platform === "darwin";
const SIGTSTP = IS_MAC ? 18 : 20;
const SIG_IGN = 1n;
const ECHO = 8;
/** Where `struct termios` has its local flags, in 32-bit words. */
const LOCAL_FLAGS = IS_MAC ? 6 : 3;
/** A search for a question is repeated for every frame, so it must stay short. */
const MAX_PROCESSES = 64;
const MAX_DESCRIPTORS = 32;

interface Libc {
  tcgetattr(fd: number, modes: Uint32Array): number;
  tcgetpgrp(fd: number): number;
  getpgrp(): number;
  sigaction(signal: number, next: null, previous: BigUint64Array): number;
}

let loaded: { readonly libc: Libc | undefined } | undefined;

function openLibc(): Libc | undefined {
  for (const name of LIBRARIES) {
    try {
      const ffi = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
      return ffi.dlopen(name, {
        tcgetattr: { args: ["i32", "ptr"], returns: "i32" },
        tcgetpgrp: { args: ["i32"], returns: "i32" },
        getpgrp: { args: [], returns: "i32" },
        sigaction: { args: ["i32", "ptr", "ptr"], returns: "i32" },
      }).symbols as Libc;
    } catch {
      // This system's C library has one of the other names.
    }
  }
  return undefined;
}

function libc(): Libc | undefined {
  loaded ??= { libc: openLibc() };
  return loaded.libc;
}

/** Whether the shell has given the terminal to another job, as after `bg`. */
export function isInBackground(): boolean {
  const foreground = libc()?.tcgetpgrp(2) ?? -1;
  return foreground > 0 && foreground !== libc()?.getpgrp();
}

/** Whether Ctrl-Z can stop this process. A shell turns that off inside `$(…)`. */
export function canSuspend(): boolean {
  const action = new BigUint64Array(32);
  libc()?.sigaction(SIGTSTP, null, action);
  return process.platform !== "win32" && action[0] !== SIG_IGN;
}

/** Whether typing is hidden, as it is for a password or a full-screen program. */
export function isEchoOff(): boolean {
  const modes = new Uint32Array(32);
  return libc()?.tcgetattr(2, modes) === 0 && ((modes[LOCAL_FLAGS] as number) & ECHO) === 0;
}

/** A process may exit at any moment, and one that has changed its user cannot be looked into. */
function orNone(read: () => string[]): string[] {
  try {
    return read();
  } catch {
    return [];
  }
}

/** Whether a descendant has opened `/dev/tty`, as git does to ask for a user name. */
export function isTtyOpenInChild(): boolean {
  if (process.platform !== "linux") return false;
  const { readdirSync, readFileSync, readlinkSync } = process.getBuiltinModule("node:fs");
  const list = (folder: string) => orNone(() => readdirSync(folder));
  const childrenOf = (pid: string, threads: string[]) =>
    threads
      .flatMap((id) =>
        orNone(() => readFileSync(`/proc/${pid}/task/${id}/children`, "utf8").split(" ")),
      )
      .filter(Boolean);
  const hasTty = (pid: string) =>
    list(`/proc/${pid}/fd`)
      .slice(0, MAX_DESCRIPTORS)
      .some((fd) => orNone(() => [readlinkSync(`/proc/${pid}/fd/${fd}`)])[0] === "/dev/tty");

  const pids = childrenOf("self", [`${process.pid}`]);
  for (const [at, pid] of pids.entries()) {
    if (at === MAX_PROCESSES) break;
    if (hasTty(pid)) return true;
    pids.push(...childrenOf(pid, list(`/proc/${pid}/task`)));
  }
  return false;
}

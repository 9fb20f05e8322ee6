import { realHost } from "../../system/host/host.js";
import { type TerminalUse, terminalUses } from "../../system/host/terminal-use.js";
import { isEchoOff } from "./tty.js";

/**
 * The search through /proc could run for every frame. So it looks at only this many processes and
 * descriptors, and its result is reused for `SEARCH_MS`.
 */
const MAX_PROCESSES = 64;
const MAX_DESCRIPTORS = 32;
const SEARCH_MS = 20;

let found = { at: -Infinity, hasChildren: false, isTtyOpen: false };

/**
 * Returns an empty list if reading /proc fails. A process may exit at any moment, and a process
 * that has changed its user cannot be inspected.
 */
function orNone(read: (fs: typeof import("node:fs")) => string[]): string[] {
  try {
    return read(process.getBuiltinModule("node:fs"));
  } catch {
    return [];
  }
}

function list(folder: string): string[] {
  return orNone((fs) => fs.readdirSync(folder));
}

function childrenOf(pid: string, threads: string[]): string[] {
  const read = (thread: string) =>
    orNone((fs) => fs.readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").split(" "));
  return threads.flatMap(read).filter(Boolean);
}

function hasTtyOpen(pid: string): boolean {
  const target = (fd: string) => orNone((fs) => [fs.readlinkSync(`/proc/${pid}/fd/${fd}`)]);
  return list(`/proc/${pid}/fd`).slice(0, MAX_DESCRIPTORS).flatMap(target).includes("/dev/tty");
}

function descendants(): string[] {
  if (process.platform !== "linux") return [];
  const pids = childrenOf("self", [`${process.pid}`]);
  for (const pid of pids) {
    if (pids.length < MAX_PROCESSES) pids.push(...childrenOf(pid, list(`/proc/${pid}/task`)));
  }
  return pids.slice(0, MAX_PROCESSES);
}

/** Whether any running child uses the terminal in this way. */
export function isUsedByChild(kind: keyof TerminalUse): boolean {
  return terminalUses.active.values().some((use) => use[kind]);
}

/**
 * Whether a child seems to be asking the user a question. Even a child whose output is captured can
 * ask on `/dev/tty`. A child that wants a password turns the echo off, as sudo does. A child that
 * wants any other answer has `/dev/tty` open, as git and ssh do.
 */
export function isChildAsking(): boolean {
  if (performance.now() - found.at > SEARCH_MS) {
    const pids = descendants();
    found = {
      hasChildren: pids.length > 0,
      isTtyOpen: pids.some(hasTtyOpen),
      at: performance.now(),
    };
  }
  if (found.isTtyOpen) return true;
  if (!found.hasChildren && terminalUses.active.size === 0) return false;
  return isEchoOff() && !(realHost.isTerminal(0) && process.stdin.isRaw);
}

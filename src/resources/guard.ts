import { closeSync, readSync, writeSync } from "node:fs";
import type { Subprocess } from "bun";
import { hosts } from "../host/host.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { BARE_BUN } from "./launcher.js";
import { type Entry, recoveryScript } from "./recover.js";

/**
 * The guard is a shell that reads the journal until its pipe closes, which the kernel does when the
 * program dies in any way. `awk` keeps only the entries that are still open, and Bun is started only
 * if there are any. The journal is never run as shell code.
 */
const WAIT = `trap '' HUP INT TERM
command -v awk >/dev/null || awk() { cat; }
journal=$(awk -F '\t' '$3 == "." { if ($2 == "") delete open[$1]; else open[$1] = $0 }
  END { for (id in open) print open[id] }' <&3)
[ -z "$journal" ] || printf %s "$journal" | BUN_BE_BUN=1 "$1" ${BARE_BUN.join(" ")} "$RECOVER" 3<&-`;

/** How long a guard that has stopped reading, or is slow to die, may hold up the program. */
const STALL_MS = 1000;

interface Guard {
  readonly process: Subprocess;
  readonly fd: number;
}

/** An entry in the guard's journal. */
export interface Guarded {
  readonly id: number;
  /** Replaces what the guard knows. */
  readonly update: (entry: Entry) => void;
  /** Tells the guard that nothing is left to do. */
  readonly drop: () => void;
}

/** Work for the very end of the process. It returns whether the guard's entry is dealt with. */
export type AtExit = () => boolean;

/** `null` where none can start. */
let guard: Guard | null | undefined;
const encoder = new TextEncoder();
let lastId = 0;
let isListening = false;
const open = new Map<number, AtExit | undefined>();

function start(run: Run): Guard | null {
  // A program above this one reads how long the cleanup may take from the guard's arguments.
  const needs = Math.min(run.shutdown.grace + run.shutdown.timeout + 1000, Number.MAX_SAFE_INTEGER);
  const words = ["-c", 'eval "$WAIT"', "curtaincall-guard", process.execPath, `${needs}`];
  try {
    const child = Bun.spawn(["/bin/sh", ...words], {
      // Its own session, so that killing the program's process group spares it.
      detached: true,
      stdio: ["ignore", "ignore", "ignore", "pipe"],
      cwd: "/",
      env: {
        PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}`,
        CURTAINCALL_GUARD: `${process.pid}`,
        WAIT,
        RECOVER: recoveryScript(),
      },
    });
    child.unref();
    return { process: child, fd: child.stdio[3] as number };
  } catch {
    return null; // There is no shell here. Ordinary cleanup does not need one.
  }
}

/** Tries again while the journal's descriptor is not ready. Gives `undefined` if it is broken. */
function patiently(transfer: () => number): number | undefined {
  for (const deadline = performance.now() + STALL_MS; performance.now() < deadline; ) {
    try {
      return transfer();
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") break;
      Bun.sleepSync(0);
    }
  }
  return undefined;
}

/** Ends the guard before it can do anything. Closing alone would tell it that the program has died. */
function dismiss({ process: child, fd }: Guard): void {
  guard = undefined;
  try {
    if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, "SIGKILL");
  } catch {
    // It is gone already.
  }
  patiently(() => readSync(fd, new Uint8Array(1)));
  closeSync(fd);
}

/** A line of the journal. The dot shows that it is whole. */
export function journalLine(id: number, json = ""): string {
  return `${id}\t${json}\t.\n`;
}

/** Synchronous: the guard must know of a resource before it exists. */
function write(line: string): void {
  const bytes = encoder.encode(line);
  for (let sent = 0; guard && sent < bytes.length; ) {
    const { fd } = guard;
    const count = patiently(() => writeSync(fd, bytes, sent));
    if (count === undefined) dismiss(guard);
    sent += count ?? 0;
  }
}

function onExit(): void {
  let isDone = true;
  for (const atExit of [...open.values()].reverse()) {
    try {
      isDone = atExit?.() === true && isDone;
    } catch {
      isDone = false;
    }
  }
  if (guard && isDone) dismiss(guard);
}

/** Starts the guard, unless it is running. It stays until the process exits. */
export function ensureGuard(run: Run): void {
  if (guard === undefined) guard = start(run);
  if (isListening) return;
  isListening = true;
  process.on("exit", onExit);
  runsOf(hosts.real).lastSweep = onExit;
}

/** The journal's descriptor, if a guard is running. */
export function journalDescriptor(): number | undefined {
  return guard?.fd;
}

/** Tells the guard of a resource that is about to be made. */
export function guarded(run: Run, entry: Entry, atExit?: AtExit): Guarded {
  ensureGuard(run);
  const id = ++lastId;
  const update = (next: Entry) => open.has(id) && write(journalLine(id, JSON.stringify(next)));
  open.set(id, atExit);
  update(entry);
  return { id, update, drop: () => open.delete(id) && write(journalLine(id)) };
}

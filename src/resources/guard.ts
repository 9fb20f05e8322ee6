import { closeSync, writeSync } from "node:fs";
import type { Subprocess } from "bun";
import { type Entry, recoveryScript } from "./recover.js";

/**
 * The guard is a shell that collects the journal until its pipe closes, which the kernel does when
 * the program dies in any way. Only if the journal does not end with `done` does it start Bun.
 * The journal is never run as shell code.
 */
const WAITER = `trap '' HUP INT TERM
journal=$(cat <&3)
case $journal in ''|*done) exit ;; esac
printf %s "$journal" | BUN_BE_BUN=1 "$1" --no-env-file --config=/dev/null -e "$RECOVER" 3<&-`;

/** How long a guard that has stopped reading may hold up the program. */
const STALL_MS = 1000;

interface Guard {
  readonly process: Subprocess;
  fd: number | null;
}

/** An entry in the guard's journal. */
export interface Guarded {
  readonly id: number;
  /** The journal's descriptor, or `null` where no guard runs. */
  readonly fd: () => number | null;
  /** Replaces what the guard knows, or with no argument tells it that nothing is left to do. */
  readonly update: (entry?: Entry) => void;
  /** Drops the entry. With the last one, the guard exits. */
  readonly release: () => Promise<void>;
}

let guard: Guard | undefined;
let unreleased = 0;
let lastId = 0;

function startGuard(): Guard | undefined {
  try {
    const child = Bun.spawn(["/bin/sh", "-c", WAITER, "curtaincall-guard", process.execPath], {
      // Its own session, so that killing the program's process group spares it.
      detached: true,
      stdio: ["ignore", "ignore", "ignore", "pipe"],
      cwd: "/",
      env: {
        PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}`,
        CURTAINCALL_GUARD: `${process.pid}`,
        RECOVER: recoveryScript(),
      },
    });
    child.unref();
    return { process: child, fd: child.stdio[3] ?? null };
  } catch {
    return undefined; // There is no shell here. Ordinary cleanup does not need one.
  }
}

function close(target: Guard): void {
  if (target.fd !== null) closeSync(target.fd);
  target.fd = null;
}

/** Synchronous: the guard must know of a resource before it exists. */
function write(line: string): void {
  const bytes = Buffer.from(`${line}\n`);
  for (let sent = 0, stalled = 0; guard?.fd != null && sent < bytes.length; ) {
    try {
      sent += writeSync(guard.fd, bytes, sent);
    } catch (error) {
      if ((error as { code?: string }).code === "EAGAIN" && stalled++ < STALL_MS) {
        Bun.sleepSync(1);
        continue;
      }
      // Closing alone would tell a guard that is still there that the program has died.
      guard.process.kill("SIGKILL");
      close(guard);
    }
  }
}

/** Tells the guard of a resource that is about to be made. The first one starts the guard. */
export function guarded(entry: Entry): Guarded {
  if (unreleased++ === 0) guard = startGuard();
  const id = ++lastId;
  let isReleased = false;
  const update = (next?: Entry) => {
    if (!isReleased) write(JSON.stringify(next ? [id, next] : [id]));
  };
  const release = async () => {
    update();
    isReleased = true;
    const last = --unreleased === 0 ? guard : undefined;
    if (!last) return;
    write("done");
    close(last);
    guard = undefined;
    last.process.ref();
    await last.process.exited;
  };
  update(entry);
  return { id, fd: () => guard?.fd ?? null, update, release };
}

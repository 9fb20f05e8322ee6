import { close, writeSome } from "../../host/files.js";
import { BARE_BUN } from "../launcher.js";
import { UNIX_GUARD } from "../programs/generated.js";
import type { Guard } from "./types.js";

/** Half of what the smallest pipe holds, that of macOS. */
const UNREAD_BYTES = 4096;
/** What a line counts for at least, since each write takes room of its own. */
const LINE_BYTES = 256;

/**
 * The guard is a shell that reads the journal until its pipe closes, which the kernel does when the
 * program dies in any way. `awk` keeps only the entries that are still open, and Bun is started only
 * if there are any. The journal is never run as shell code. A short one simply stays in the pipe, so
 * `awk` starts only at a word on the second pipe, or at the end.
 */
const WAIT = `trap '' HUP INT TERM
read -r _ <&4; exec 4<&-
command -v awk >/dev/null || awk() { cat; }
journal=$(awk -F '\t' '$3 == "." { if ($2 == "") delete open[$1]; else open[$1] = $0 }
  END { for (id in open) print open[id] }' <&3)
[ -z "$journal" ] || printf %s "$journal" | BUN_BE_BUN=1 "$1" ${BARE_BUN.join(" ")} "$RECOVER" 3<&-`;

/** Starts the guard of a system that has `/bin/sh`. */
export function startShellGuard(needs: number): Guard {
  // A program above this one reads how long the cleanup may take from the guard's arguments.
  const words = ["-c", 'eval "$WAIT"', "curtaincall-guard", process.execPath, `${needs}`];
  const child = Bun.spawn(["/bin/sh", ...words], {
    // Its own session, so that killing the program's process group spares it.
    detached: true,
    stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
    cwd: "/",
    env: {
      PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}`,
      CURTAINCALL_GUARD: `${process.pid}`,
      WAIT,
      RECOVER: UNIX_GUARD,
    },
  });
  child.unref();
  const [fd, bell] = child.stdio.slice(3) as [number, number];
  let room = UNREAD_BYTES;
  const expect = (size: number) => {
    if (room < 0) return;
    room -= Math.max(size, LINE_BYTES);
    try {
      if (room < 0) writeSome(bell, Uint8Array.of(10));
    } catch {
      // It is gone, as the write to the journal will show.
    }
  };
  const dismiss = () => {
    try {
      if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, "SIGKILL");
    } catch {
      // It is gone already.
    }
    close(fd);
    close(bell);
  };
  return { fd, expect, dismiss };
}

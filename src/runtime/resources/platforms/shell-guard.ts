import { close, writeSome } from "../../../system/os/files.js";
import { BARE_BUN } from "../../../system/os/platform.js";
import { UNIX_GUARD } from "../programs/generated.js";
import type { Guard } from "./types.js";

/** How much of the journal may wait unread: half of what the smallest pipe holds, that of macOS. */
const UNREAD_BYTES = 4096;
/**
 * Each line counts as at least this many bytes, since the kernel has an overhead for each write.
 */
const LINE_BYTES = 256;

/**
 * The guard's shell script. It reads the journal from descriptor 3 until that pipe closes, which
 * the kernel does however the program dies. `awk` keeps only the entries that are still open, and
 * Bun is started only if there are any. The journal is never run as shell code.
 *
 * A short journal fits in the pipe and needs no reader yet. So the script first waits on descriptor
 * 4, until the program writes a line there or dies, and only then starts `awk`.
 */
const WAIT = `trap '' HUP INT TERM
read -r _ <&4; exec 4<&-
command -v awk >/dev/null || awk() { cat; }
journal=$(awk -F '\t' '$3 == "." { if ($2 == "") delete open[$1]; else open[$1] = $0 }
  END { for (id in open) print open[id] }' <&3)
[ -z "$journal" ] || printf %s "$journal" | BUN_BE_BUN=1 "$1" ${BARE_BUN.join(" ")} "$RECOVER" 3<&-`;

/** Starts the guard of a system that has `/bin/sh`. */
export function startShellGuard(cleanupMs: number): Guard {
  // An outer program recognises the guard by these words, and reads from them how long our cleanup
  // may take. It may use another release of the kit, so they must not change.
  const words = ["-c", 'eval "$WAIT"', "curtaincall-guard", process.execPath, `${cleanupMs}`];
  const child = Bun.spawn(["/bin/sh", ...words], {
    // The guard gets its own session, so that it survives a kill of the program's process group.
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
  const [fd, wakeFd] = child.stdio.slice(3) as [number, number];
  let room = UNREAD_BYTES;
  const beforeWrite = (size: number) => {
    if (room < 0) return;
    room -= Math.max(size, LINE_BYTES);
    try {
      if (room < 0) writeSome(wakeFd, Uint8Array.of(10));
    } catch {
      // The guard has died. The write to the journal will fail too, and is handled there.
    }
  };
  const dismiss = () => {
    try {
      if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, "SIGKILL");
    } catch {
      // The guard has already exited.
    }
    close(fd);
    close(wakeFd);
  };
  return { fd, beforeWrite, dismiss };
}

import { BARE_BUN } from "../launcher.js";
import { patiently } from "../patiently.js";
import type { Guard } from "./types.js";

const fs = process.getBuiltinModule("node:fs");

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

/** Starts the guard of a system that has `/bin/sh`. */
export function startShellGuard(script: string, needs: number): Guard {
  // A program above this one reads how long the cleanup may take from the guard's arguments.
  const words = ["-c", 'eval "$WAIT"', "curtaincall-guard", process.execPath, `${needs}`];
  const child = Bun.spawn(["/bin/sh", ...words], {
    // Its own session, so that killing the program's process group spares it.
    detached: true,
    stdio: ["ignore", "ignore", "ignore", "pipe"],
    cwd: "/",
    env: {
      PATH: `/usr/bin:/bin:${process.env.PATH ?? ""}`,
      CURTAINCALL_GUARD: `${process.pid}`,
      WAIT,
      RECOVER: script,
    },
  });
  child.unref();
  const fd = child.stdio[3] as number;
  const dismiss = () => {
    try {
      if (child.exitCode === null && !child.signalCode) process.kill(-child.pid, "SIGKILL");
    } catch {
      // It is gone already.
    }
    patiently(() => fs.readSync(fd, new Uint8Array(1)));
    fs.closeSync(fd);
  };
  return { fd, dismiss };
}

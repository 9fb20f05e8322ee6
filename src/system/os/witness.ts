import { BARE_BUN, IS_WINDOWS } from "./platform.js";

const WITNESS = "await Bun.stdin.text(); console.warn(process.env.TEXT)";

/**
 * Prints a line on stderr once this process has gone, unless the returned function is called first.
 * A second Bun waits for that, because no code of ours runs after the last `exit` listener.
 */
export function printAfterDeath(line: string): () => void {
  const witness = Bun.spawn([process.execPath, ...BARE_BUN, WITNESS], {
    env: { BUN_BE_BUN: "1", TEXT: line },
    stdio: ["pipe", "ignore", "inherit"],
    // On Windows, Bun ends its other children when it exits.
    detached: IS_WINDOWS,
    windowsHide: true,
  });
  witness.unref();
  return () => witness.kill("SIGKILL");
}

import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";
import { runsOf } from "../lifecycle/current.js";
import type { Interceptor, Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";

/** How long after a key press its repeat by `bun run` may arrive. */
const ECHO_MS = 100;

/** Reads or sets the terminal's modes, which an editor that is killed cannot put back. */
function stty(argument: string): string {
  if (!Bun.which("stty")) return "";
  return Bun.spawnSync(["stty", argument], { stdin: "inherit" }).stdout.toString().trim();
}

/** Notes the terminal's modes, and returns the function that puts them back. */
export function saveModes(): () => void {
  const modes = stty("-g");
  return () => void (modes && stty(modes));
}

/** Leaves Ctrl-C and Ctrl-\ to a child, as a shell does. If it dies of Ctrl-C, so does the run. */
export async function leaveKeysTo(child: Subprocess, run: Run): Promise<void> {
  const { owner } = runsOf(run.settings.host);
  let pressedAt = -Infinity;
  const onKey = () => {
    pressedAt = performance.now();
  };
  const intercept: Interceptor = (outcome) =>
    outcome.kind === "signal" && outcome.signal === "SIGINT";
  owner?.interceptors.add(intercept);
  process.on("SIGINT", onKey).on("SIGQUIT", onKey);
  await child.exited;

  const diedOfIt = child.signalCode === "SIGINT";
  if (!diedOfIt) {
    // Our copy of the key press may still be on its way, and `bun run` sends a second.
    await nextTurn();
    const rest = pressedAt + ECHO_MS - performance.now();
    if (rest > 0) await Bun.sleep(rest);
  }
  owner?.interceptors.delete(intercept);
  process.off("SIGINT", onKey).off("SIGQUIT", onKey);
  if (diedOfIt && owner) handleSignal(owner, "SIGINT");
  else if (diedOfIt) process.kill(process.pid, "SIGINT");
}

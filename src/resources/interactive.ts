import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";
import { IS_WINDOWS } from "../host/platform.js";
import { primaryRunOf } from "../lifecycle/current.js";
import type { Interceptor, Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import { listen } from "../process/listeners.js";

/** How long after a key press its repeat by `bun run` may arrive. */
const ECHO_MS = 100;

/** Reads or sets the terminal's modes, which an editor that is killed cannot put back. */
function stty(argument: string): string {
  if (IS_WINDOWS || !Bun.which("stty")) return "";
  return Bun.spawnSync(["stty", argument], { stdin: "inherit" }).stdout.toString().trim();
}

/** Notes the terminal's modes, and returns the function that puts them back. */
export function saveModes(): () => void {
  const modes = stty("-g");
  return () => void (modes && stty(modes));
}

/**
 * Leaves Ctrl-C and Ctrl-\ to a child that is about to start, as a shell does. Returns what to call
 * with the signal that it died of, if any. If that was Ctrl-C, the run is interrupted after all.
 */
export function leaveKeysToChild(run: Run): (signal?: Subprocess["signalCode"]) => Promise<void> {
  const primaryRun = primaryRunOf(run.settings.host);
  let pressedAt = -Infinity;
  const onKey = () => {
    pressedAt = performance.now();
  };
  const intercept: Interceptor = (outcome) =>
    outcome.kind === "signal" && outcome.signal === "SIGINT";
  primaryRun?.interceptors.add(intercept);
  const stops = [listen("SIGINT", onKey), listen("SIGQUIT", onKey)];

  return async (signal) => {
    if (signal !== "SIGINT") {
      // Our copy of the key press may still be on its way, and `bun run` sends a second.
      await nextTurn();
      const rest = pressedAt + ECHO_MS - performance.now();
      if (rest > 0) await Bun.sleep(rest);
    }
    primaryRun?.interceptors.delete(intercept);
    for (const stop of stops) stop();
    if (signal === "SIGINT" && primaryRun) handleSignal(primaryRun, signal);
    else if (signal === "SIGINT") process.kill(process.pid, signal);
  };
}

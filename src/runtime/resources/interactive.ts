import type { Subprocess } from "bun";
import { nextTurn } from "../../async.js";
import { IS_WINDOWS } from "../../system/os/platform.js";
import { listen } from "../../system/process/listeners.js";
import { primaryRunOf } from "../lifecycle/current.js";
import type { Interceptor, Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";

/** `bun run` forwards Ctrl-C, so the signal arrives twice. The second arrives within this time. */
const ECHO_MS = 100;

/** Reads or sets the terminal's modes. An editor that is killed cannot restore them itself. */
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
 * Lets a child that is about to start handle Ctrl-C and Ctrl-\ alone, as a shell does. Call the
 * returned function when the child exits, with the signal that killed it, if any. If that signal
 * was SIGINT, the run is interrupted too.
 */
export function leaveKeysToChild(run: Run): (signal?: Subprocess["signalCode"]) => Promise<void> {
  const primaryRun = primaryRunOf(run.info.host);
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
      // The SIGINT from a key press that the child handled may not have reached us yet, and
      // `bun run` forwards a second one. Keep ignoring SIGINT until both have had time to arrive.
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

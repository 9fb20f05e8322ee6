import { trapExit } from "../../system/process/exit.js";
import { type Release, releaseAll } from "../../system/process/hold.js";
import { listen } from "../../system/process/listeners.js";
import { trapSignals } from "../../system/process/signals.js";
import type { Run } from "../lifecycle/run.js";
import { interrupt } from "../lifecycle/shutdown.js";
import { exitHandler, signalHandler } from "./handlers.js";

/**
 * Watches how a script with no `runMain` ends, while it has rollbacks pending. A signal or a status
 * other than 0 then goes through the shutdown, even between steps. An end with status 0 keeps the work.
 */
export function protectRollbacks(run: Run): Release {
  let hasWaited = false;
  const onIdle = () => {
    const code = run.info.host.exitCode;
    if (!run.ending.isClean) return;
    if (code !== 0) interrupt(run, { kind: "exit", code });
    // Do not wait for `exit`, which never comes under `--watch`.
    else if (hasWaited) run.keepWork?.();
    // One more turn delivers a last signal or rejection, and lets the script's own listener run.
    else setImmediate(() => (hasWaited = true));
  };
  const onExit = () => run.hasFailed() || run.keepWork?.();
  return releaseAll([
    trapSignals(signalHandler),
    trapExit(exitHandler),
    listen("beforeExit", onIdle, "first"),
    listen("exit", onExit, "first"),
  ]);
}

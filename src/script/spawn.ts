import type { Subprocess } from "bun";
import type { Resources } from "../core/command/context.js";
import { newChannel } from "./channel.js";
import { type Caller, failCaller } from "./context.js";
import { passOn, pump } from "./output.js";
import type { Prefixer } from "./prefix.js";
import { LINGER_MS } from "./streams.js";

/**
 * Wraps `spawn` for a step in `parallel`. Output that the child would inherit is piped instead, so
 * that each line gets the step's name.
 */
export function withPrefix(
  caller: Caller,
  prefixer: Prefixer,
  spawn: Resources["spawn"],
): Resources["spawn"] {
  return ((argv, options = {}) => {
    const channelFor = (to: unknown) =>
      !options.stdio && !options.interactive && (to === undefined || to === "inherit")
        ? newChannel()
        : undefined;
    const [stdout, stderr] = [channelFor(options.stdout), channelFor(options.stderr)];
    const changes = {
      ...(stdout && {
        stdout: stdout.option,
        env: prefixer.withColors(options.env ?? caller.run.info.host.env),
      }),
      ...(stderr && { stderr: stderr.option }),
    };
    const pumps: Promise<void>[] = [];
    // Register this before starting the child. Cleanup runs in reverse, so the child is stopped
    // first, and this then waits briefly for its last output.
    const drop = caller.scope.add({
      action: () => Promise.race([Promise.all(pumps), Bun.sleep(LINGER_MS)]),
    });
    const fail = (error: unknown) => failCaller(caller, error);
    let child: Subprocess;
    try {
      child = spawn(argv, { ...options, ...changes } as object);
    } catch (error) {
      for (const channel of [stdout, stderr]) channel?.discard();
      throw error;
    }
    if (stdout) pumps.push(pump(stdout.open(child.stdout, false), [passOn(caller, 1)], fail));
    if (stderr) pumps.push(pump(stderr.open(child.stderr, false), [passOn(caller, 2)], fail));
    Promise.all(pumps).then(drop);
    return child;
  }) as Resources["spawn"];
}

import type { Signal } from "../core/command/context.js";
import type { AnyCommand } from "../core/command/types.js";
import { runsOf } from "../runtime/lifecycle/current.js";
import { SIGNAL_STATUS } from "../runtime/lifecycle/outcome.js";
import { type MainOptions, Run } from "../runtime/lifecycle/run.js";
import { handleSignal, supervise } from "../runtime/lifecycle/shutdown.js";
import { execute } from "../runtime/main/execute.js";
import { exitHandler } from "../runtime/main/handlers.js";
import { trackCallers, withContext } from "../system/host/context.js";
import { trapExit } from "../system/process/exit.js";
import { serveStandIns } from "../system/process/stand-in.js";
import { StandIn, type Surroundings } from "./stand-in.js";
import { DEFAULT_TIMEOUT_MS } from "./transcript.js";

/** Options of `invoke`: those of `runMain`, and the run's surroundings. */
export interface InvokeOptions extends Omit<MainOptions, "argv">, Surroundings {
  /** Interrupts the run when it aborts: as SIGINT, or as the signal that its reason names. */
  signal?: AbortSignal;
}

/** How a run under `invoke` ended. */
export interface InvokeResult {
  /** The status that `runMain` would have ended with. */
  exitCode: number;
  stdout: string;
  stderr: string;
  /** The first failure, even one that `onError` handled; otherwise `undefined`. */
  error: unknown;
  /** For a command with an `output`: what `run` returned, or the items that it yielded. */
  result: unknown;
}

/** A run in progress. Await it for the result; it never rejects. */
export interface Invocation extends Promise<InvokeResult> {
  /** Waits for text on either stream, after the last match, and gives what matched. */
  waitFor(pattern: string | RegExp, timeout?: number): Promise<string>;
  /** Interrupts the run as this signal would. Default: SIGINT. */
  signal(signal?: Signal): void;
}

/** Calls `code` with its output, environment and exit going to `host`. */
function redirect<T>(host: StandIn, code: () => T): T {
  trackCallers();
  serveStandIns();
  // Never released, because a run's timers may outlive it.
  trapExit(exitHandler);
  return withContext(
    { host, run: undefined, attempt: undefined, prefixer: undefined, stepDefaults: undefined },
    code,
  );
}

/**
 * Runs a command in this process as `runMain` would, and captures its output, `console.log`
 * included. It never exits the process, and calls that overlap keep to themselves.
 */
export function invoke(
  command: AnyCommand,
  argv: readonly string[] = [],
  options: InvokeOptions = {},
): Invocation {
  const host = new StandIn(options);
  const run = new Run(host, options);
  host.run = run;
  const signal = (name: Signal = "SIGINT") => redirect(host, () => handleSignal(run, name));
  const onAbort = () => {
    const reason: unknown = options.signal?.reason;
    signal(Object.keys(SIGNAL_STATUS).find((name) => name === reason) as Signal | undefined);
  };

  const result = redirect(host, async (): Promise<InvokeResult> => {
    runsOf(host).mainRun = run;
    options.signal?.addEventListener("abort", onAbort);
    if (options.signal?.aborted) onAbort();
    await supervise(run, () => execute(run, command, argv));
    options.signal?.removeEventListener("abort", onAbort);
    runsOf(host).mainRun = undefined;
    host.transcript.close();
    const { 1: stdout, 2: stderr } = host.written;
    return {
      exitCode: run.status(),
      stdout,
      stderr,
      error: run.ending.failures[0],
      result: run.result,
    };
  });
  const waitFor = (pattern: string | RegExp, timeout = DEFAULT_TIMEOUT_MS) =>
    host.transcript.waitFor(pattern, timeout);
  return Object.assign(result, { waitFor, signal });
}

import { failCaller } from "./context.js";
import { Execution } from "./execution.js";
import { Recording } from "./output.js";
import type { CommandRequest } from "./plan.js";
import { hasAsyncInput } from "./redirects.js";
import type { CommandError, Ended } from "./result.js";
import { quoted, textOf } from "./text.js";
import { type Probe, poll, probeOf, type WaitOptions, type WaitTarget } from "./wait.js";

/** A command in the background. It ends with its step or run, if not before. */
export interface Job extends AsyncDisposable {
  /**
   * The process id. It is the program's own if the command needed no shell, and otherwise the
   * shell's.
   */
  readonly pid: number;
  /** The exit status. It rejects as an awaited command would, unless the job was stopped. */
  readonly exited: Promise<number>;
  /** Ends the job and its descendants, and resolves when they are gone. */
  stop(): Promise<void>;
  /** Like `waitFor`, and for text in the job's output. If the job exits first, it fails at once. */
  waitFor(
    target: WaitTarget | { readonly output: string | RegExp },
    options?: WaitOptions,
  ): Promise<void>;
}

/**
 * Keeps the end of a job's stdout and stderr together, and calls each watcher when more arrives.
 */
class JobOutput extends Recording {
  readonly watchers = new Set<() => void>();

  override write(chunk: Uint8Array): void {
    super.write(chunk);
    for (const watcher of this.watchers) watcher();
  }
}

/** Starts a command in the background. */
export function startJob(request: CommandRequest): Job {
  if (hasAsyncInput(request.parts)) {
    throw new TypeError("start() cannot wait for a blob or response: pass its bytes");
  }
  const jobOutput = new JobOutput(0);
  const execution = new Execution(request, { job: jobOutput });
  const { caller, process: child } = execution;
  const { settings } = caller.run;
  if (!child) {
    execution.done.catch(() => {});
    throw execution.startError;
  }

  let waiters = 0;
  const exited = execution.done.then(({ exitCode }) => exitCode);
  exited.catch((error) => {
    if (waiters === 0 && error !== request.options.signal?.reason) failCaller(caller, error);
  });
  const stop = async () => {
    child.ref();
    await execution.stop();
    await exited.catch(() => {});
  };

  const outputProbe = (pattern: string | RegExp): Probe & { watch(): void } => {
    const regexp = new RegExp(typeof pattern === "string" ? RegExp.escape(pattern) : pattern);
    let wasSeen = false;
    const watch = () => {
      wasSeen ||= Bun.stripANSI(jobOutput.tail()).search(regexp) >= 0;
    };
    watch();
    const shown = typeof pattern === "string" ? `'${pattern}'` : `${pattern}`;
    return {
      name: textOf(settings).outputTarget(quoted(settings, shown)),
      isReady: () => wasSeen,
      watch,
    };
  };

  const waitFor: Job["waitFor"] = async (target, options = {}) => {
    const site = new Error();
    const output = target && "output" in target ? outputProbe(target.output) : undefined;
    const probe = output ?? probeOf(settings, target as WaitTarget);
    const gone = new AbortController();
    const fail = (ended: Ended) => {
      const messageFor = (command: string) =>
        textOf(settings).exitedBeforeReady(command, ended.exitCode, probe.name);
      gone.abort(execution.checker.errorOf(ended, messageFor, { unseen: jobOutput.tail() }));
    };
    execution.done.then(fail, (error: Partial<CommandError>) => {
      if (error?.code !== "COMMAND_FAILED" || error.timedOut) return gone.abort(error);
      const { exitCode, signal } = error as CommandError;
      fail({
        exitCode,
        signal,
        stdout: () => error.stdout as Buffer,
        stderr: () => error.stderr as Buffer,
      });
    });
    waiters++;
    if (output) jobOutput.watchers.add(output.watch);
    try {
      await poll(probe, options, site, gone.signal);
    } catch (error) {
      // A job that printed the awaited text and then exited did become ready, so its exit does not
      // fail the wait by itself.
      if (error !== gone.signal.reason || !(await output?.isReady(gone.signal))) throw error;
      if (waiters === 1) await exited;
    } finally {
      waiters--;
      if (output) jobOutput.watchers.delete(output.watch);
    }
  };

  return {
    pid: child.pid,
    get exited() {
      waiters++;
      child.ref();
      return exited;
    },
    stop,
    waitFor,
    [Symbol.asyncDispose]: stop,
  };
}

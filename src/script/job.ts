import { CliError } from "../errors.js";
import { checkSignalName } from "../resources/signal-name.js";
import { currentCaller, failCaller, placeAt } from "./context.js";
import { Execution } from "./execution.js";
import { Recording } from "./output.js";
import type { CommandRequest } from "./plan.js";
import { lookBeforeJob, type Probe, probeOf, type WaitTarget } from "./probes.js";
import { hasAsyncInput } from "./redirects.js";
import type { CommandError, Ended } from "./result.js";
import { quoted, textOf } from "./text.js";
import { poll, type WaitOptions } from "./wait.js";

/** Something that a job can be waited for. */
type JobTarget = WaitTarget | { readonly output: string | RegExp };

/** A command in the background. It ends with its step or run, if not before. */
export interface Job extends AsyncDisposable {
  /**
   * The process id. It is the program's own if the command needed no shell, and otherwise the
   * shell's.
   */
  readonly pid: number;
  /** The exit status. It rejects as an awaited command would, unless the job was stopped. */
  readonly exited: Promise<number>;
  /** Ends the job and its descendants with this signal, or SIGTERM. It resolves when they are gone. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Waits for text in the job's output, and gives the match. If the job exits first, it fails at once. */
  waitFor(
    target: { readonly output: string | RegExp },
    options?: WaitOptions,
  ): Promise<RegExpExecArray>;
  /**
   * Waits for the job to open a port, answer at a URL or make a file. It fails if that was already
   * there before the job began, or if the job exits first.
   */
  waitFor(target: WaitTarget, options?: WaitOptions): Promise<void>;
  /** For a target whose kind is not known until run time. Only an `output` target gives a match. */
  waitFor(target: JobTarget, options?: WaitOptions): Promise<RegExpExecArray | undefined>;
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
  const before = lookBeforeJob();
  const execution = new Execution(request, { job: jobOutput });
  const { caller, process: child } = execution;
  const { settings } = caller.run;
  if (!child) {
    execution.done.catch(() => {});
    throw execution.startError;
  }

  let waiters = 0;
  /** The targets that are known to be the job's own. */
  const ownTargets = new Set<string>();
  const exited = execution.done.then(({ exitCode }) => exitCode);
  exited.catch((error) => {
    if (waiters === 0 && error !== request.options.signal?.reason) failCaller(caller, error);
  });
  const stop = async (signal?: NodeJS.Signals) => {
    checkSignalName(signal);
    execution.ref();
    await execution.stop("stop", signal);
    await exited.catch(() => {});
  };

  const outputProbe = (
    pattern: string | RegExp,
  ): Probe & { watch(): void; match(): RegExpExecArray | undefined } => {
    const regexp = new RegExp(typeof pattern === "string" ? RegExp.escape(pattern) : pattern);
    let match: RegExpExecArray | undefined;
    const watch = () => {
      match ??= regexp.exec(Bun.stripANSI(jobOutput.tail())) ?? undefined;
    };
    watch();
    const shown = typeof pattern === "string" ? `'${pattern}'` : `${pattern}`;
    return {
      name: textOf(settings).outputTarget(quoted(settings, shown)),
      isReady: () => match !== undefined,
      match: () => match,
      watch,
    };
  };

  const waitFor = async (target: JobTarget, options: WaitOptions = {}) => {
    const site = new Error();
    const output = target && "output" in target ? outputProbe(target.output) : undefined;
    const probe = output ?? probeOf(currentCaller(), target as WaitTarget);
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
      const { wasAbsent } = await poll(probe, options, site, gone.signal);
      // A try that found the target absent proves that any stale server or file has gone since.
      if (!wasAbsent && !ownTargets.has(probe.name) && probe.wasThere?.(before)) {
        const m = textOf(settings);
        const error = new CliError(m.alreadyThere(probe.name), { hint: m.alreadyThereHint });
        throw placeAt(Object.assign(error, { code: "ALREADY_THERE" }), site);
      }
      ownTargets.add(probe.name);
    } catch (error) {
      // A job that printed the awaited text and then exited did become ready, so its exit does not
      // fail the wait by itself.
      if (error !== gone.signal.reason || !(await output?.isReady(gone.signal))) throw error;
      if (waiters === 1) await exited;
    } finally {
      waiters--;
      if (output) jobOutput.watchers.delete(output.watch);
    }
    return output?.match();
  };

  return {
    pid: child.pid,
    get exited() {
      waiters++;
      execution.ref();
      return exited;
    },
    stop,
    waitFor: waitFor as Job["waitFor"],
    [Symbol.asyncDispose]: () => stop(),
  };
}

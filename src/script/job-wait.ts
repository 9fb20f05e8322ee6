import { addDetails, fieldOf } from "../core/render/thrown.js";
import { CliError } from "../errors.js";
import { currentCaller, placeAt, type Site, signalOf } from "./context.js";
import type { Execution } from "./execution.js";
import type { JobOutput } from "./job-output.js";
import { type Probe, probeOf, type WaitTarget } from "./probes.js";
import type { CommandError, Ended } from "./result.js";
import type { JobStart } from "./stale.js";
import { textOf } from "./text.js";
import { isReadyNow, poll, type WaitOptions } from "./wait.js";
import { warn } from "./warnings.js";

/** Something that a job can be waited for. */
export type JobTarget = WaitTarget | { readonly output: string | RegExp };

/** A probe that is ready only with the job's own port or file. */
interface OwnProbe extends Probe {
  /** Whether the last try found a port or file from before the job. */
  isStale: boolean;
}

/** Implements a job's `waitFor`. */
export class JobWaiter {
  private readonly execution: Execution;
  private readonly output: JobOutput;
  private readonly start: JobStart;
  /** The targets that are known to be the job's own, or have been warned of. */
  private readonly accepted = new Set<string>();
  /** Whether the script has not yielded since `.start()`. */
  private hasJustStarted = true;

  constructor(execution: Execution, output: JobOutput, start: JobStart) {
    this.execution = execution;
    this.output = output;
    this.start = start;
    queueMicrotask(() => {
      this.hasJustStarted = false;
    });
  }

  /** Waits until the target is ready. Its timers do not keep the process alive. */
  async waitFor(
    target: JobTarget,
    options: WaitOptions,
    site: Site,
  ): Promise<RegExpExecArray | undefined> {
    const caller = currentCaller();
    const { info } = this.execution.caller.run;
    const output =
      target && "output" in target ? this.output.probe(info, target.output) : undefined;
    const stop = new AbortController();
    const giveUp = () => stop.abort(this.staleError(probe, site));
    const probe: OwnProbe = this.onlyOwn(output ?? probeOf(caller, target as WaitTarget), giveUp);
    this.exitError(probe).then((error) => stop.abort(error));
    try {
      await poll(probe, options, site, stop.signal);
    } catch (error) {
      if (error === signalOf(caller)?.reason) throw error;
      const isStopped = error === stop.signal.reason;
      // The job may have become ready since the last try, and then exited.
      if (isStopped && (await isReadyNow(probe))) return output?.match();
      if (probe.isStale) throw this.staleError(probe, site);
      if (!isStopped && fieldOf(error, "code") === "TIMEOUT")
        addDetails(error, { running: [this.execution.describe()] });
      throw error;
    } finally {
      output?.close();
    }
    return output?.match();
  }

  /** Wraps a probe. `giveUp` is called if the job has had its time to replace what was there. */
  private onlyOwn(probe: Probe, giveUp: () => void): OwnProbe {
    const { accepted, start, hasJustStarted } = this;
    const { info } = this.execution.caller.run;
    const own: OwnProbe = { ...probe, isStale: false, isReady };
    async function isReady(signal: AbortSignal): Promise<boolean> {
      let isThere = false;
      try {
        isThere = await probe.isReady(signal);
      } finally {
        // A try that finds the target absent proves that any stale server or file has gone.
        if (!isThere && !signal.aborted) accepted.add(probe.name);
      }
      if (!isThere || accepted.has(probe.name) || !probe.originOf) {
        own.isStale = false;
        return isThere;
      }
      const origin = await probe.originOf(start, signal);
      // No job opens a port through another process in the instant that it starts.
      own.isStale = origin === "stale" || (origin === "hidden" && hasJustStarted);
      if (own.isStale && Date.now() - start.time > (probe.replaceMs ?? Infinity)) giveUp();
      if (own.isStale) return false;
      if (origin !== "job") warn(info, textOf(info).staleUnchecked(probe.name));
      accepted.add(probe.name);
      return true;
    }
    return own;
  }

  private staleError({ name }: Probe, site: Site): CliError {
    const m = textOf(this.execution.caller.run.info);
    const error = new CliError(m.alreadyThere(name), { hint: m.alreadyThereHint });
    addDetails(error, { stdout: this.output.tail() });
    return placeAt(Object.assign(error, { code: "ALREADY_THERE" }), site);
  }

  /** Resolves when the job has exited, with the error for a wait that it leaves unfinished. */
  private exitError({ name }: Probe): Promise<unknown> {
    const { done, checker, caller } = this.execution;
    const errorOf = (ended: Ended) => {
      const messageFor = (command: string) =>
        textOf(caller.run.info).exitedBeforeReady(command, ended.exitCode, name);
      return checker.errorOf(ended, messageFor, { output: this.output.tail() });
    };
    return done.then(errorOf, (error: CommandError) => {
      if (error?.code !== "COMMAND_FAILED" || error.timedOut) return error;
      const { exitCode, signal } = error;
      return errorOf({ exitCode, signal, stdout: () => error.stdout, stderr: () => error.stderr });
    });
  }
}

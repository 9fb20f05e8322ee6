import { hooks } from "../runtime/lifecycle/owner.js";
import type { Scope } from "../runtime/lifecycle/scope.js";
import { checkSignalName } from "../runtime/resources/signal-name.js";
import { Execution } from "./execution.js";
import { nextFileDate } from "./file-clock.js";
import { JobOutput } from "./job-output.js";
import { type JobTarget, JobWaiter } from "./job-wait.js";
import { JobWatch } from "./job-watch.js";
import type { CommandRequest } from "./plan.js";
import type { WaitTarget } from "./probes.js";
import { hasAsyncInput } from "./redirects.js";
import { jobStartOf } from "./stale.js";
import type { WaitOptions } from "./wait.js";

/** A command in the background. It ends with its step or run, if not before. */
export interface Job extends AsyncDisposable {
  /**
   * The process id. It is the program's own if the command needed no shell, and otherwise the
   * shell's.
   */
  readonly pid: number;
  /**
   * The exit status. It rejects as an awaited command would, unless the job was stopped. If nothing
   * still waits for it by then, the job's step or run fails.
   */
  readonly exited: Promise<number>;
  /** Ends the job and its descendants with this signal, or SIGTERM. It resolves when they are gone. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Waits for text in the job's output, and gives the match. If the job exits first, it fails at once. */
  waitFor(
    target: { readonly output: string | RegExp },
    options?: WaitOptions,
  ): Promise<RegExpExecArray>;
  /**
   * Waits for the job to open a port, answer at a URL or write a file. A server or file from before
   * the job does not count. It fails if the job exits first.
   */
  waitFor(target: WaitTarget, options?: WaitOptions): Promise<void>;
  /** For a target whose kind is not known until run time. Only an `output` target gives a match. */
  waitFor(target: JobTarget, options?: WaitOptions): Promise<RegExpExecArray | undefined>;
}

/** A job, with the parts that the script does not see. */
interface OpenJob {
  readonly job: Job;
  readonly execution: Execution;
  readonly watch: JobWatch;
}

const openJobs = new Set<OpenJob>();

hooks.afterWork = (run) => {
  const jobs = [...openJobs].filter(({ execution }) => execution.caller.run === run);
  return jobs.length > 0 ? Promise.all(jobs.map(({ watch }) => watch.catchUp())) : undefined;
};

/** The jobs of a step or run that have not ended, or whose failure is still to be dealt with. */
export function jobsOf(scope: Scope): OpenJob[] {
  return [...openJobs].filter(({ execution }) => execution.caller.scope === scope);
}

/** Starts a command in the background. */
export function startJob(request: CommandRequest): Job {
  if (hasAsyncInput(request.parts)) {
    throw new TypeError("start() cannot wait for a blob or response: pass its bytes");
  }
  const output = new JobOutput();
  const time = nextFileDate();
  const execution = new Execution(request, { job: output });
  const pids = execution.processes.map(({ pid }) => pid);
  if (pids[0] === undefined) {
    execution.done.catch(() => {});
    throw execution.startError;
  }
  const watch = new JobWatch(execution, request.options.signal);
  const waiter = new JobWaiter(execution, output, jobStartOf(time, pids[0]));
  const stop = async (signal?: NodeJS.Signals) => {
    checkSignalName(signal);
    execution.ref();
    await watch.catchUp();
    await execution.stop("stop", signal);
    await watch.judged;
  };
  const waitFor = (target: JobTarget, options: WaitOptions = {}) =>
    watch.addWait(waiter.waitFor(target, options, new Error()));
  const job: Job = {
    pid: pids.at(-1) as number,
    get exited() {
      return watch.readExited();
    },
    stop,
    waitFor: waitFor as Job["waitFor"],
    [Symbol.asyncDispose]: () => stop(),
  };

  const open = { job, execution, watch };
  openJobs.add(open);
  // Cleanup runs in reverse, so this comes just before the job is ended.
  const leaveScope = execution.caller.scope.add({ action: () => watch.catchUpAtEnd() });
  watch.judged.then(() => {
    openJobs.delete(open);
    leaveScope();
  });
  return job;
}

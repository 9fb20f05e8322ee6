import type { Scan } from "../../core/argv/scan.js";
import type { Outcome, ShutdownOptions } from "../../core/command/context.js";
import type { Level } from "../../core/command/level.js";
import type { Question } from "../../core/command/question.js";
import type { Context } from "../../core/command/types.js";
import type { Inputs, ResolveOptions } from "../../core/resolve/types.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { currentContext } from "../../system/host/context.js";
import type { Host } from "../../system/host/host.js";
import { newRunInfo, type RunInfo } from "../../system/host/run-info.js";
import type { Untrap } from "../../system/process/signals.js";
import { Ending } from "./ending.js";
import { isExit, outcomeOf, statusOf } from "./outcome.js";
import { recordOf } from "./runs.js";
import { Scope } from "./scope.js";
import { Screen } from "./screen.js";
import { TaskRunner } from "./tasks.js";

const DEFAULT_SHUTDOWN = { grace: 500, timeout: 5000 };

/** Options of `runMain`. */
export interface MainOptions extends ResolveOptions {
  /** The words after the program's name. Default: the process's own. */
  argv?: readonly string[];
  /** How an interrupted run shuts down. */
  shutdown?: ShutdownOptions;
  /** The status of a usage error. Default: 2. */
  usageExitCode?: number;
}

/** A command that the run has entered, with its arguments, state and resources. */
export interface Frame {
  readonly level: Level;
  readonly inputs: Inputs;
  state: Record<string, unknown>;
  /** Holds the resources that the command's hooks registered. */
  readonly scope: Scope;
  /**
   * Whether this run calls the command's `setup` and `cleanup`. It is false if an outer run, such
   * as a REPL session, has already entered the command.
   */
  readonly isOwn: boolean;
  /** The `ask` of the command's hooks. */
  readonly ask: (key: string, question?: Question) => Promise<unknown>;
  /** Builds the context for a hook. Whatever the hook defers is released with `scope`. */
  context(scope: Scope): Context;
}

/**
 * Gets a signal or a crash before the run does. It returns true if it has handled the event, which
 * then does not end the run.
 */
export type Interceptor = (outcome: Outcome) => boolean;

/**
 * One run of a command. This class only joins the parts, and each part keeps its own state.
 * `shutdown.ts` ends the run.
 */
export class Run {
  readonly info: RunInfo<MainOptions>;
  /** The run that this one is nested in, and ends with. */
  readonly parent: Run | undefined;
  /** The run whose code started this one. Unlike `parent`, it may be an embedded run. */
  readonly caller: Run | undefined;
  readonly ending = new Ending();
  readonly tasks: TaskRunner;
  readonly screen: Screen;
  /** The commands entered so far, from the root down. */
  readonly frames: Frame[] = [];
  readonly interceptors = new Set<Interceptor>();
  /** Holds the resources that belong to no command. It is released last. */
  readonly scope: Scope = this.newScope();
  /** Resolved when all is done. */
  readonly ended: PromiseWithResolvers<void> = Promise.withResolvers();
  /** The chosen command, once routing is done. */
  leaf: Level | undefined;
  /** The scanned command line. */
  scan: Scan | undefined;
  /** The value that the chosen command's `run` returned, if the command has an `output`. */
  result: unknown;
  /**
   * Prints the result, or why there is none. It is called last, after all cleanup and every report.
   */
  epilogue: (() => Promise<void>) | undefined;
  /**
   * Set for `routeAndRun` and `runCommand`, which throw the first failure to their caller and do
   * not print it.
   */
  isEmbedded = false;
  /** Set for the run of a script with no `runMain`. */
  isImplicit = false;
  /** Prints an error that is not the kit's own, in place of the usual report. */
  printBug: ((error: Error) => void) | undefined;
  /** Is told of each failure just before its report. */
  beforeReport: ((error: unknown) => void) | undefined;
  /** Cancels the run's rollbacks, because it has succeeded. It is set only while some are pending. */
  keepWork: (() => void) | undefined;
  /** Is called when the first rollback is pending. Its result is called when none is left. */
  protectRollbacks: (() => () => void) | undefined;
  /** Set while the run reserves stdout for its result, as with `--json`. */
  hasStdout = false;
  /**
   * Removes the run's signal trap. It is set only once there is something to clean up. Until then,
   * signals keep their default effect.
   */
  untrapSignals: Untrap | undefined;
  /**
   * Is called after each `waitOneTurn` of the shutdown, unless the process has nothing left to do.
   * The last call usually comes when the run has just ended, before any buffered write can fail.
   */
  afterTurn: (() => void) | undefined;
  /** Whether an exit with this status has cleanup to wait for. An implicit run has its own rule. */
  delaysExit: (status: number) => boolean = () => this.untrapSignals !== undefined;

  constructor(host: Host, options: MainOptions, parent?: Run) {
    this.info = newRunInfo(host, options, parent?.info);
    this.parent = parent;
    this.caller = currentContext<{ run: Run }>().run ?? parent;
    this.tasks = new TaskRunner(this.info, (error) => this.addFailure(error));
    this.screen = new Screen(host, this.tasks);
  }

  /** The `shutdown` options in force: key by key, those nearest to the chosen command. */
  get shutdown(): ShutdownOptions & typeof DEFAULT_SHUTDOWN {
    const nearest = { ...DEFAULT_SHUTDOWN };
    const add = (given: ShutdownOptions = {}) => {
      for (const key in given) {
        const value = given[key as keyof ShutdownOptions];
        if (value != null) Object.assign(nearest, { [key]: value });
      }
    };
    add(this.info.options.shutdown);
    for (const { command } of this.leaf?.chain ?? []) add(command.shutdown);
    return nearest;
  }

  /** The status that the run ends with. */
  status(): number {
    const { host, options } = this.info;
    const { signal, failures, hasTimedOut } = this.ending;
    const wasAsked = signal === "SIGINT" || signal === "SIGTERM";
    const agreed =
      wasAsked && failures.length === 0 && !hasTimedOut ? this.shutdown.exitCode : undefined;
    return agreed ?? this.ending.status(host.exitCode, options.usageExitCode);
  }

  /** Whether the run's work has failed. `process.exitCode` is not the status of an embedded run. */
  hasFailed(): boolean {
    return this.ending.hasFailed(this.isEmbedded ? 0 : this.info.host.exitCode);
  }

  /** Starts handling signals. Call it as soon as the run has something to clean up. */
  trapSignals(): void {
    const { host } = this.info;
    // An implicit run lasts as long as the script, so its commands and steps each hold their own trap.
    if (this.ending.phase === "ended" || !recordOf(host).mainRun || this.isImplicit) return;
    this.untrapSignals ??= recordOf(host).trapSignals?.();
  }

  /**
   * The context's `signal`. Code that reads it wants to hear of interruptions, so this also traps
   * signals.
   */
  abortSignal(): AbortSignal {
    this.trapSignals();
    return this.ending.abortSignal();
  }

  /** A scope whose releases are this run's shutdown work. */
  newScope(): Scope {
    return new Scope((task) => this.tasks.start(task));
  }

  /** Records an error from a shutdown task. The other tasks still run. */
  addFailure(error: unknown): void {
    const { ending, info } = this;
    if (isExit(error)) return;
    if (ending.phase !== "ended") {
      ending.record(outcomeOf(error, info.host));
    } else {
      this.printFailure(error);
      info.host.exitCode ||= statusOf(error);
    }
  }

  /** Reports a failure, even if the kit's own files are gone or a custom message throws. */
  printFailure(error: unknown): void {
    const { info } = this;
    try {
      recordOf(info.host).closeFrame?.();
      this.beforeReport?.(error);
      if (this.printBug && error instanceof Error && !(error instanceof CliError))
        this.printBug(error);
      else lazy.render().report(info, error, this.leaf);
    } catch (cause) {
      // The code that masks secrets has just failed, and the error's message might hold a secret.
      // So if the run has secrets, print why the report failed instead.
      printPlainly(info.secrets.length > 0 ? cause : error);
    }
  }
}

/** The report of last resort. It shows no source, which might be the kit's own. */
function printPlainly(error: unknown): void {
  try {
    const text = (error as Partial<Error> | undefined)?.message ?? error;
    console.warn(`error: ${String(text)}`);
  } catch {
    // The value cannot be made into text, or `console` is broken. The status still tells.
  }
}

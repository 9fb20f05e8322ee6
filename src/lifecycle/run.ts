import type { Scan } from "../argv/scan.js";
import type { Outcome, ShutdownOptions } from "../command/context.js";
import type { Level } from "../command/level.js";
import type { Context } from "../command/types.js";
import { CliError } from "../errors.js";
import { currentContext } from "../host/context.js";
import type { Host } from "../host/host.js";
import { newSettings, type Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";
import type { Untrap } from "../process/signals.js";
import type { Inputs, ResolveOptions } from "../resolve/types.js";
import { Ending } from "./ending.js";
import { isExit, outcomeOf, statusOf } from "./outcome.js";
import { trapHostSignals } from "./runs.js";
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

/** One entered command. */
export interface Frame {
  readonly level: Level;
  readonly inputs: Inputs;
  state: Record<string, unknown>;
  /** What its hooks deferred. */
  readonly scope: Scope;
  /** Whether its `setup` and `cleanup` belong to this run, and not to one around it. */
  readonly isOwn: boolean;
  /** What a hook receives now. Whatever it defers is released with `scope`. */
  context(scope: Scope): Context;
}

/** Is offered a signal or a crash before the run is, and returns whether it took it. */
export type Interceptor = (outcome: Outcome) => boolean;

/** One run of a command: its parts, each of which looks after itself. `shutdown.ts` ends it. */
export class Run {
  readonly settings: Settings<MainOptions>;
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
  /** What belongs to no command. It is released last. */
  readonly scope: Scope = this.newScope();
  /** Resolved when all is done. */
  readonly ended: PromiseWithResolvers<void> = Promise.withResolvers();
  /** The chosen command, once routing is done. */
  leaf: Level | undefined;
  /** What its command line said. */
  scan: Scan | undefined;
  /** What the chosen command's `run` gave, if it has an `output`. */
  result: unknown;
  /** The last thing to print, after all cleanup and every report: the result, or why there is none. */
  epilogue: (() => Promise<void>) | undefined;
  /** Set if the caller reports the first failure, as that of `routeAndRun` does. */
  isEmbedded = false;
  /** Set for the run of a script with no `runMain`. */
  isImplicit = false;
  /** Set while it keeps stdout for its result, as with `--json`. */
  hasStdout = false;
  /** Set while a signal has something to set off. Otherwise it keeps its default effect. */
  untrapSignals: Untrap | undefined;

  constructor(host: Host, options: MainOptions, parent?: Run) {
    this.settings = newSettings(host, options, parent?.settings);
    this.parent = parent;
    this.caller = currentContext<{ run: Run }>().run ?? parent;
    this.tasks = new TaskRunner(this.settings, (error) => this.addFailure(error));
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
    add(this.settings.options.shutdown);
    for (const { command } of this.leaf?.chain ?? []) add(command.shutdown);
    return nearest;
  }

  /** The status that the run ends with. */
  status(): number {
    const { host, options } = this.settings;
    const { signal, failures, hasTimedOut } = this.ending;
    const wasAsked = signal === "SIGINT" || signal === "SIGTERM";
    const agreed =
      wasAsked && failures.length === 0 && !hasTimedOut ? this.shutdown.exitCode : undefined;
    return agreed ?? this.ending.status(host.exitCode, options.usageExitCode);
  }

  /** Says that there is now something to do when a signal arrives. */
  trapSignals(): void {
    const { host } = this.settings;
    // An implicit run lasts as long as the script, so its commands and steps each hold their own trap.
    if (this.ending.phase === "ended" || this.isImplicit) return;
    this.untrapSignals ??= trapHostSignals(host);
  }

  /** The context's `signal`. Whoever asks for it wants to hear of interruptions. */
  abortSignal(): AbortSignal {
    this.trapSignals();
    return this.ending.abortSignal();
  }

  /** A scope whose releases are this run's shutdown work. */
  newScope(): Scope {
    return new Scope((task) => this.tasks.start(task));
  }

  /** A piece of shutdown work threw. The rest goes on. */
  addFailure(error: unknown): void {
    const { ending, settings } = this;
    if (isExit(error)) return;
    if (ending.phase !== "ended") {
      ending.record(outcomeOf(error, settings.host));
    } else {
      this.printFailure(error);
      settings.host.exitCode ||= statusOf(error);
    }
  }

  /** Reports a failure, even if the kit's own files are gone or a custom message throws. */
  printFailure(error: unknown): void {
    const { settings } = this;
    try {
      // A script's own bug looks as it does without the kit, with its source and stack.
      const isBug = this.isImplicit && error instanceof Error && !(error instanceof CliError);
      if (isBug) console.error(error);
      else lazy.output().report(settings, error, this.leaf);
    } catch (cause) {
      // Nothing is left that could hide a secret in the error's own message.
      printPlainly(settings.secrets.length > 0 ? cause : error);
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

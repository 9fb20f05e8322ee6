import type { Spawn, Subprocess } from "bun";

/** Where a value came from. Positionals count as `"flag"`: the command line. */
export type Source = "flag" | "env" | "config" | "implied" | "default" | "prompt";

/** The signals that end a run. `SIGPIPE` stands for a closed stdout. */
export type Signal = "SIGINT" | "SIGTERM" | "SIGHUP" | "SIGPIPE";

/** How a run ended. A cancelled prompt counts as `SIGINT`, and a closed terminal as `SIGHUP`. */
export type Outcome =
  | { readonly kind: "success" }
  | { readonly kind: "error"; readonly error: unknown }
  | { readonly kind: "signal"; readonly signal: Signal }
  | { readonly kind: "exit"; readonly code: number };

/** What `spawn` takes besides the options of `Bun.spawn`. */
export interface ChildOptions {
  /** Gives the child the terminal, and Ctrl-C. The run is interrupted only if the child dies of it. */
  interactive?: boolean | undefined;
  /**
   * Milliseconds between SIGTERM and SIGKILL when the child is ended. Default: 2000.
   *
   * Without this option, a child that uses the kit gets the time that its own `shutdown` asks for.
   * If this program's deadline comes first, that child is left to finish.
   */
  killAfter?: number | undefined;
  /** Spares what the child leaves running once it has exited by itself, as gradle and adb do. */
  keepDaemons?: boolean | undefined;
}

/** What a child of `spawn` has besides the members of Bun's `Subprocess`. */
export interface Stoppable {
  /**
   * Ends the child and its descendants now, with this signal or SIGTERM, and with SIGKILL if that is
   * not enough. It resolves when they are gone. `kill` signals only the child itself.
   */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Options of `tempDir`. */
export interface TempDirOptions {
  /**
   * The folder to make it in, so that it can be renamed into place. It then has the permissions
   * that `mkdir` gives. Default: the system's temporary folder.
   */
  in?: string | undefined;
}

/** Options of `deferCommand` and `rollbackCommand`. */
export interface CleanupCommandOptions {
  /** Accepts any status, as `|| true` does in a shell. */
  nothrow?: boolean | undefined;
}

// Each function with options also has a signature without them, so that it fits `map` and `forEach`.
type CleanupCommand<Result> = ((
  argv: readonly string[],
  options?: CleanupCommandOptions,
) => Result) &
  ((argv: readonly string[]) => Result);

/** The ways to make something that is released at the end. They can be destructured. */
export interface Resources {
  /** Calls `release` when the run ends, last deferred first. If that is past, calls it now. */
  readonly defer: (release: () => unknown) => void;
  /** Returns `resource`, and disposes of it when the run ends. */
  readonly use: <T extends Disposable | AsyncDisposable | null | undefined>(resource: T) => T;
  /**
   * Makes a private folder that is removed when the run ends, even by `kill -9`. A folder that was
   * moved away is left alone.
   */
  readonly tempDir: ((options?: TempDirOptions) => Promise<string>) & (() => Promise<string>);
  /**
   * `Bun.spawn`, with output inherited by default. The child and its descendants are ended when
   * the run ends, even by `kill -9`. It does not wait: await the result's `exited`.
   */
  readonly spawn: <
    const In extends Spawn.Writable = "ignore",
    const Out extends Spawn.Readable = "inherit",
    const Err extends Spawn.Readable = "inherit",
  >(
    argv: readonly string[],
    options?: Spawn.SpawnOptions<In, Out, Err> & ChildOptions,
  ) => Subprocess<In, Out, Err> & Stoppable;
  /**
   * Runs this program when the run ends, even by `kill -9`. No shell reads the arguments.
   *
   * It has no terminal, and its output goes to stderr. It runs in the folder and environment of
   * this call, or in an empty folder if that folder is gone.
   */
  readonly deferCommand: CleanupCommand<void>;
  /**
   * Calls `undo` only if the work fails: this attempt, a step around it, or the run. A signal and a
   * status other than 0 are failures. Returns a function that cancels it.
   *
   * A step has also failed if `parallel` cancels it, or if its own cleanup fails. Once the run's
   * work has succeeded, neither a signal nor a failed cleanup undoes it. `runCommand`,
   * `routeAndRun` and each REPL line are runs of their own.
   */
  readonly rollback: (undo: () => unknown) => () => void;
  /** Like `rollback`, for a program. It runs at most once, even after `kill -9`. */
  readonly rollbackCommand: CleanupCommand<() => void>;
}

/** How an interrupted run shuts down. */
export interface ShutdownOptions {
  /** Milliseconds that the running hook gets to unwind. Default: 500. */
  grace?: number;
  /**
   * Milliseconds that cleanup then gets. The process is gone one second later. Default: 5000.
   *
   * The deadline is set by a signal, a crash in a timer, or an exit during cleanup. Otherwise
   * cleanup may take as long as it needs.
   */
  timeout?: number;
  /** Ends by the signal itself, not a status, so that a calling shell loop stops too. */
  reraise?: boolean;
  /** While the program has its own listener for one of these, that event does not end the run. */
  handled?: readonly (
    | "SIGINT"
    | "SIGTERM"
    | "SIGHUP"
    | "uncaughtException"
    | "unhandledRejection"
  )[];
  /** The status after SIGINT or SIGTERM, if cleanup succeeded. A server usually wants 0. */
  exitCode?: number;
  /** Which children end with the run: those of `spawn` and `$`, or all. Default: `"own"`. */
  children?: "own" | "all";
}

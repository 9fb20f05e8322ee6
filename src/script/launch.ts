import type { Subprocess } from "bun";
import { IS_WINDOWS } from "../host/platform.js";
import type { Scope } from "../lifecycle/scope.js";
import { ignoredAtStart } from "../process/ignored.js";
import { type Child, startChild, tempDir } from "../resources/index.js";
import type { Launch } from "../resources/launcher.js";
import type { Caller } from "./context.js";
import { OutputFile } from "./output-file.js";
import { connect, type Link } from "./pipes.js";
import type { Words } from "./plain.js";
import type { CommandPlan } from "./plan.js";
import { type WithFiles, withFiles } from "./redirects.js";
import { throughBunShell } from "./shell.js";

/** The errors that mean that a program cannot be executed, or not with these arguments. */
const EXEC_FAILURES = ["ENOENT", "ENOEXEC", "EACCES", "ETXTBSY", "E2BIG"];

/** A command that has started. */
export interface Launched {
  /**
   * A child for each stage of a pipeline that runs without a shell. Any other command has one
   * child.
   */
  readonly children: readonly Child[];
  /** The last child's process. Its stdout and status are the command's. */
  readonly process: Subprocess;
  /** Whether `process` is Bun's shell, and not the command's own program. */
  readonly isShell: boolean;
  /**
   * The files that replace the pipes of stdout and stderr, in that order. Only `keepDaemons` uses
   * them.
   */
  readonly outputFiles: readonly (OutputFile | undefined)[];
  /**
   * Call this once the command has exited. It fills redirected buffers and removes temporary files.
   */
  readonly finish: () => Promise<void>;
}

/** Whether the caller is cleanup code, or a step inside cleanup code. */
function isInCleanup({ isCleanup, attempt }: Caller): boolean {
  return isCleanup === true || (attempt !== undefined && isInCleanup(attempt.parent));
}

/**
 * Starts a command's programs directly, or else starts Bun's shell. If the pipeline began with a
 * builtin, `input` is that builtin's output.
 */
export function launch(caller: Caller, plan: CommandPlan, input?: Uint8Array): Launched {
  const { run } = caller;
  const { cwd, env, isJob, plain } = plan;
  const { interactive, killAfter, keepDaemons, isQuiet } = plan.options;
  run.trapSignals();
  let files: Scope | undefined;
  let folder: string | undefined;
  const getFolder = () => {
    files ??= caller.scope.nest();
    folder ??= tempDir({ run, scope: files });
    return folder;
  };
  const redirected = plain ? undefined : withFiles(plan.parts, getFolder);
  const outputFiles = [interactive && !isQuiet, interactive].map((isShown) =>
    keepDaemons && !isShown ? new OutputFile() : undefined,
  );
  const finish = async () => {
    await redirected?.copyBack();
    await files?.close();
  };

  const start = (command: Launch, link: Link, isShell: boolean): Child => {
    const ignoresCtrlC = !interactive && isInCleanup(caller);
    // A detached child has no terminal, so Ctrl-C cannot reach it. A job is detached because it
    // must run until its scope releases it. Bun's shell cannot make its children ignore a signal,
    // so it is detached during cleanup, and when this program was started with a signal ignored.
    const isDetached = isJob || (isShell && (ignoresCtrlC || ignoredAtStart().length > 0));
    return startChild(caller, command.argv, {
      cwd,
      env: command.env,
      // Descriptor 0 lets the child read stdin, as with Bun's `$`. Unlike "inherit", it does not
      // make spinners and prompts give up the terminal.
      stdin: link.stdin ?? (interactive ? "inherit" : isJob ? "ignore" : 0),
      stdout: link.stdout ?? outputFiles[0]?.fd ?? (interactive && !isQuiet ? "inherit" : "pipe"),
      stderr: outputFiles[1]?.fd ?? (interactive ? "inherit" : "pipe"),
      ...(isDetached && !interactive && !IS_WINDOWS ? { detached: true } : { ignoresCtrlC }),
      interactive,
      killAfter,
      keepDaemons,
    });
  };
  let shell: Child | undefined;
  const startShell = (parts: WithFiles["parts"], link: Link = {}): Child => {
    shell = start(throughBunShell(parts, env, getFolder), link, true);
    return shell;
  };
  const startProgram = (argv: Words, link: Link): Child => {
    try {
      return start({ argv, env }, link, false);
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      if (!EXEC_FAILURES.includes(code)) throw error;
      // Let Bun's shell try the program, so that the failure gets the shell's own message and
      // status.
      const parts = argv.flatMap((value) => [{ value }, { source: " " }]);
      return startShell(parts, link);
    }
  };
  try {
    const children = redirected
      ? [startShell(redirected.parts)]
      : connect(plain?.programs ?? [], input, startProgram);
    const last = children.at(-1) as Child;
    return { children, process: last.process, isShell: last === shell, outputFiles, finish };
  } catch (error) {
    for (const outputFile of outputFiles) outputFile?.cancel();
    throw error;
  }
}

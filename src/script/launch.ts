import type { Subprocess } from "bun";
import { IS_WINDOWS } from "../host/platform.js";
import type { Scope } from "../lifecycle/scope.js";
import { ignoredAtStart } from "../process/ignored.js";
import { type Child, startChild, tempDir } from "../resources/index.js";
import type { Launch } from "../resources/launcher.js";
import type { Caller } from "./context.js";
import { connect, type Link } from "./pipes.js";
import type { Words } from "./plain.js";
import type { Plan } from "./plan.js";
import { type WithFiles, withFiles } from "./redirects.js";
import { throughBunShell } from "./shell.js";
import { Spool } from "./spool.js";

/** The errors that mean that a program cannot be executed, or not with these arguments. */
const EXEC_FAILURES = ["ENOENT", "ENOEXEC", "EACCES", "ETXTBSY", "E2BIG"];

/** A command that has started. */
export interface Launched {
  /** One for each stage of a plain pipeline, and otherwise one. */
  readonly children: readonly Child[];
  /** The last one's, whose stdout and status are the command's. */
  readonly process: Subprocess;
  /** Whether that is Bun's shell, and not the command's own program. */
  readonly isShell: boolean;
  /** What stands in for the pipes of its stdout and stderr, if anything does. */
  readonly spools: readonly (Spool | undefined)[];
  /** To be called once it has exited. */
  readonly finish: () => Promise<void>;
}

/** Whether this is cleanup, or a step inside it. */
function isInCleanup({ isCleanup, attempt }: Caller): boolean {
  return isCleanup === true || (attempt !== undefined && isInCleanup(attempt.parent));
}

/** Starts a command's programs, or else Bun's shell. `input` is what its builtin has written. */
export function launch(caller: Caller, plan: Plan, input?: Uint8Array): Launched {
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
  const spools = [interactive && !isQuiet, interactive].map((isShown) =>
    keepDaemons && !isShown ? new Spool() : undefined,
  );
  const finish = async () => {
    await redirected?.copyBack();
    await files?.close();
  };

  const start = (command: Launch, link: Link, isShell: boolean): Child => {
    const isSheltered = !interactive && isInCleanup(caller);
    // Ctrl-C must leave a job to its turn. Bun's shell cannot have its children ignore a signal.
    const isDetached = isJob || (isShell && (isSheltered || ignoredAtStart().length > 0));
    return startChild(caller, command.argv, {
      cwd,
      env: command.env,
      // By number: it may be read, as with Bun's `$`, but what is on screen need not make way.
      stdin: link.stdin ?? (interactive ? "inherit" : isJob ? "ignore" : 0),
      stdout: link.stdout ?? spools[0]?.fd ?? (interactive && !isQuiet ? "inherit" : "pipe"),
      stderr: spools[1]?.fd ?? (interactive ? "inherit" : "pipe"),
      ...(isDetached && !interactive && !IS_WINDOWS
        ? { detached: true }
        : { ignoresCtrlC: isSheltered }),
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
      // It is left to Bun's shell, which makes a status of that.
      const parts = argv.flatMap((value) => [{ value }, { source: " " }]);
      return startShell(parts, link);
    }
  };
  try {
    const children = redirected
      ? [startShell(redirected.parts)]
      : connect(plain?.programs ?? [], input, startProgram);
    const last = children.at(-1) as Child;
    return { children, process: last.process, isShell: last === shell, spools, finish };
  } catch (error) {
    for (const spool of spools) spool?.cancel();
    throw error;
  }
}

import type { Subprocess } from "bun";
import { exists } from "../host/files.js";
import type { Host } from "../host/host.js";
import { IS_WINDOWS, nativeEnv } from "../host/platform.js";
import { ignoredAtStart } from "../host/signals.js";
import type { Scope } from "../lifecycle/scope.js";
import { type Child, startChild, tempDir } from "../resources/index.js";
import type { Launch } from "../resources/launcher.js";
import type { Caller } from "./context.js";
import { connect, type Link } from "./pipes.js";
import { type Plain, plainFormOf, type Surroundings, type Words } from "./plain.js";
import { type WithFiles, withFiles } from "./redirects.js";
import { throughBunShell } from "./shell.js";
import { Spool } from "./spool.js";
import type { Part } from "./template.js";

/** What a command's methods have said about how it is to run. */
export interface Options {
  cwd?: string | undefined;
  env?: Host["env"] | undefined;
  isQuiet?: boolean;
  throws?: boolean;
  timeout?: number;
  signal?: AbortSignal;
  interactive?: boolean;
  killAfter?: number;
  keepDaemons?: boolean;
}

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

/** A command that is about to start. */
export interface Plan extends Surroundings {
  readonly parts: readonly Part[];
  readonly options: Options;
  readonly isJob: boolean;
  /** Set if it needs no shell of its own. */
  readonly plain: Plain | undefined;
}

/** Like Bun's shell, it has `PWD` follow the folder. */
function surroundings(host: Host, { cwd, env = host.env }: Options): Surroundings {
  if (cwd === undefined) return { cwd: host.cwd(), env: nativeEnv(env) };
  const path = process.getBuiltinModule("node:path").resolve(host.cwd(), cwd);
  return { cwd: path, env: nativeEnv({ ...env, PWD: path }) };
}

/** Decides where and how a command runs. */
export function planOf(host: Host, parts: readonly Part[], options: Options, isJob: boolean): Plan {
  const where = surroundings(host, options);
  // `startChild` has the error for a missing folder.
  const plain = options.cwd && !exists(where.cwd) ? undefined : plainFormOf(parts, where);
  // Each of these is about one process: its pid, its death by Ctrl-C, what outlives it.
  const needsOne = isJob || options.interactive || options.keepDaemons;
  const fits = !needsOne || (!plain?.builtin && plain?.programs.length === 1);
  return { ...where, parts, options, isJob, plain: fits ? plain : undefined };
}

/** Runs a builtin of Bun's shell in this process. */
export function runBuiltin(words: Words, { cwd, env }: Surroundings): Promise<Bun.$.ShellOutput> {
  return Bun.$`${[...words]}`.cwd(cwd).env(env).quiet().nothrow();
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

  let isShell = false;
  const start = (command: Launch, link: Link): Child => {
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
      ...(isDetached && !interactive && !IS_WINDOWS ? { detached: true } : { isSheltered }),
      interactive,
      killAfter,
      keepDaemons,
    });
  };
  const startShell = (parts: WithFiles["parts"], link: Link = {}): Child => {
    isShell = true;
    return start(throughBunShell(parts, env, getFolder), link);
  };
  const startProgram = (argv: Words, link: Link): Child => {
    try {
      isShell = false;
      return start({ argv, env }, link);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ENOENT" && code !== "ENOEXEC") throw error;
      // A file that cannot be executed is left to Bun's shell, which makes a status of that.
      return startShell(
        argv.flatMap((value) => [{ value }, { source: " " }]),
        link,
      );
    }
  };
  try {
    const children = redirected
      ? [startShell(redirected.parts)]
      : connect(plain?.programs ?? [], input, startProgram);
    return { children, process: (children.at(-1) as Child).process, isShell, spools, finish };
  } catch (error) {
    for (const spool of spools) spool?.cancel();
    throw error;
  }
}

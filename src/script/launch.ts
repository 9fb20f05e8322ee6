import { existsSync } from "node:fs";
import type { Host } from "../host/host.js";
import { IS_WINDOWS, nativeEnv } from "../host/platform.js";
import { ignoredAtStart } from "../host/signals.js";
import { lazy } from "../lazy.js";
import type { Scope } from "../lifecycle/scope.js";
import type { Child } from "../resources/index.js";
import type { Caller } from "./context.js";
import { withFiles } from "./redirects.js";
import { throughBunShell } from "./shell.js";
import { Spool } from "./spool.js";
import { type Part, plainWords } from "./template.js";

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

/** Built into Bun's shell, and over at once. They start no process, so they can run in this one. */
const INSTANT = ["echo", "true", "false", "pwd", "basename", "dirname", "which", "mkdir", "touch"];
/** The other words that mean something to Bun's shell at the start of a command. */
const SHELL_WORDS = [
  ..."cd exit export ls mv rm seq yes if then elif else fi".split(" "),
  ...(IS_WINDOWS ? ["cat", "cp"] : []),
];

/** A command that has started. */
export interface Launched {
  readonly child: Child;
  /** Whether the child is Bun's shell, and not the command's own program. */
  readonly isShell: boolean;
  /** What stands in for the pipes of its stdout and stderr, if anything does. */
  readonly spools: readonly (Spool | undefined)[];
  /** To be called once it has exited. */
  readonly finish: () => Promise<void>;
}

/** A command's folder and environment. Like Bun's shell, it has `PWD` follow the folder. */
function surroundings(
  host: Host,
  { cwd, env = host.env }: Options,
): { cwd: string; env: Host["env"] } {
  if (cwd === undefined) return { cwd: host.cwd(), env: nativeEnv(env) };
  const path = process.getBuiltinModule("node:path").resolve(host.cwd(), cwd);
  return { cwd: path, env: nativeEnv({ ...env, PWD: path }) };
}

/** Runs a command that needs no process, or gives `undefined` for any other. */
export function runInstant(
  host: Host,
  parts: readonly Part[],
  options: Options,
): Promise<Bun.$.ShellOutput> | undefined {
  const words = options.interactive ? undefined : plainWords(parts);
  if (!words || !INSTANT.includes(words[0] as string)) return undefined;
  const { cwd, env } = surroundings(host, options);
  if (options.cwd && !existsSync(cwd)) return undefined;
  return Bun.$`${words}`.cwd(cwd).env(env).quiet().nothrow();
}

/** Whether this is cleanup, or a step inside it. */
function isInCleanup({ isCleanup, attempt }: Caller): boolean {
  return isCleanup === true || (attempt !== undefined && isInCleanup(attempt.parent));
}

/** The words of a command whose program can be started with no shell. */
function directWords(parts: readonly Part[], cwd: string, env: Host["env"]): string[] | undefined {
  const words = plainWords(parts);
  const program = words?.[0];
  if (!program || INSTANT.includes(program) || SHELL_WORDS.includes(program)) return undefined;
  // The shell has its own places to look, and its own words for not finding it.
  return Bun.which(program, { cwd, PATH: env.PATH ?? "" }) ? words : undefined;
}

/** Starts a command: its program if it is nothing but words, and otherwise Bun's shell. */
export function launch(
  caller: Caller,
  parts: readonly Part[],
  options: Options,
  isJob: boolean,
): Launched {
  const { run } = caller;
  const { interactive, killAfter, keepDaemons, isQuiet } = options;
  const { cwd, env } = surroundings(run.settings.host, options);
  run.trapSignals();
  const resources = lazy.resources();
  let files: Scope | undefined;
  let folder: string | undefined;
  const getFolder = () => {
    files ??= caller.scope.nest();
    folder ??= resources.tempDir({ run, scope: files });
    return folder;
  };
  const redirected = withFiles(parts, getFolder);
  const spools = [interactive && !isQuiet, interactive].map((isShown) =>
    keepDaemons && !isShown ? new Spool() : undefined,
  );
  const finish = async () => {
    await redirected.copyBack();
    await files?.close();
  };

  const start = (words?: string[]): Launched => {
    const command = words
      ? { argv: words, env }
      : throughBunShell(redirected.parts, env, getFolder);
    const isSheltered = !interactive && isInCleanup(caller);
    // Ctrl-C must leave a job to its turn. Bun's shell cannot have its children ignore a signal.
    const isDetached = isJob || (!words && (isSheltered || ignoredAtStart().length > 0));
    const child = resources.startChild(caller, command.argv, {
      cwd,
      env: command.env,
      // By number: it may be read, as with Bun's `$`, but what is on screen need not make way.
      stdin: interactive ? "inherit" : isJob ? "ignore" : 0,
      stdout: spools[0]?.fd ?? (interactive && !isQuiet ? "inherit" : "pipe"),
      stderr: spools[1]?.fd ?? (interactive ? "inherit" : "pipe"),
      ...(isDetached && !interactive && !IS_WINDOWS ? { detached: true } : { isSheltered }),
      interactive,
      killAfter,
      keepDaemons,
    });
    return { child, isShell: !words, spools, finish };
  };
  try {
    return withFallback(directWords(parts, cwd, env), start);
  } catch (error) {
    for (const spool of spools) spool?.cancel();
    throw error;
  }
}

/** A file that cannot be executed is left to Bun's shell, which makes a status of that. */
function withFallback(
  words: string[] | undefined,
  start: (words?: string[]) => Launched,
): Launched {
  try {
    return start(words);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!words || (code !== "ENOENT" && code !== "ENOEXEC")) throw error;
    return start();
  }
}

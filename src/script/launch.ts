import { existsSync } from "node:fs";
import type { Host } from "../host/host.js";
import { IS_WINDOWS, nativeEnv } from "../host/platform.js";
import { ignoredAtStart } from "../host/signals.js";
import { lazy } from "../lazy.js";
import type { Child } from "../resources/index.js";
import type { Caller } from "./context.js";
import { withFiles } from "./redirects.js";
import { throughBunShell } from "./shell.js";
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
  const words = plainWords(parts);
  const [program = ""] = words ?? [];
  const isShell =
    !words ||
    INSTANT.includes(program) ||
    SHELL_WORDS.includes(program) ||
    // The shell has its own places to look, and its own words for not finding it.
    !Bun.which(program, { cwd, PATH: env.PATH ?? "" });

  run.trapSignals();
  const resources = lazy.resources();
  const files = parts.some((part) => "object" in part) ? caller.scope.nest() : undefined;
  let folder: string | undefined;
  const redirected = withFiles(parts, () => {
    folder ??= resources.tempDir({ run, scope: files ?? caller.scope });
    return folder;
  });
  const command = isShell ? throughBunShell(redirected.parts, env) : { argv: words, env };
  const child = resources.startChild(caller, command.argv, {
    cwd,
    env: command.env,
    // By number: it may be read, as with Bun's `$`, but what is on screen need not make way.
    stdin: interactive ? "inherit" : isJob ? "ignore" : 0,
    stdout: interactive && !isQuiet ? "inherit" : "pipe",
    stderr: interactive ? "inherit" : "pipe",
    // Bun's shell would stop its own children from ignoring the terminal's signals.
    ...(isShell && !interactive && ignoredAtStart().length > 0 && { detached: true }),
    interactive,
    killAfter,
    keepDaemons,
  });
  const finish = async () => {
    await redirected.copyBack();
    await files?.close();
  };
  return { child, isShell, finish };
}

import { isFolder } from "../host/files.js";
import type { Host } from "../host/host.js";
import { nativeEnv } from "../host/platform.js";
import type { Site } from "./context.js";
import { type CommandEnvironment, type PlainCommand, plainFormOf, type Words } from "./plain.js";
import type { Part } from "./template.js";

/** The settings made by a command's methods, such as `cwd()` and `quiet()`. */
export interface CommandOptions {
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

/** A command, ready to run. */
export interface CommandRequest {
  readonly parts: readonly Part[];
  readonly options: CommandOptions;
  readonly site: Site;
}

/** A command that is about to start. */
export interface CommandPlan extends CommandEnvironment {
  readonly parts: readonly Part[];
  readonly options: CommandOptions;
  readonly isJob: boolean;
  /** Set if the command can run without a shell process. */
  readonly plain: PlainCommand | undefined;
}

/** The folder and variables of a command. As in Bun's shell, `PWD` is set to a chosen folder. */
function environmentOf(host: Host, { cwd, env = host.env }: CommandOptions): CommandEnvironment {
  if (cwd === undefined) return { cwd: host.cwd(), env: nativeEnv(env) };
  const path = process.getBuiltinModule("node:path").resolve(host.cwd(), cwd);
  return { cwd: path, env: nativeEnv({ ...env, PWD: path }) };
}

/** Decides where and how a command runs. */
export function planOf(
  host: Host,
  parts: readonly Part[],
  options: CommandOptions,
  isJob: boolean,
): CommandPlan {
  const where = environmentOf(host, options);
  // If the folder is missing, take the shell's path, on which `startChild` reports that error.
  const plain = options.cwd && !isFolder(where.cwd) ? undefined : plainFormOf(parts, where);
  // These options need the command to be a single process. A job has one pid, `interactive` asks
  // whether that process died of Ctrl-C, and `keepDaemons` spares the processes that outlive it.
  const needsOne = isJob || options.interactive || options.keepDaemons;
  const fits = !needsOne || (!plain?.builtin && plain?.programs.length === 1);
  return { ...where, parts, options, isJob, plain: fits ? plain : undefined };
}

/** Runs a builtin of Bun's shell in this process. */
export function runBuiltin(
  words: Words,
  { cwd, env }: CommandEnvironment,
): Promise<Bun.$.ShellOutput> {
  return Bun.$`${[...words]}`.cwd(cwd).env(env).quiet().nothrow();
}

import { isFolder } from "../host/files.js";
import type { Host } from "../host/host.js";
import { nativeEnv } from "../host/platform.js";
import { type Plain, plainFormOf, type Surroundings, type Words } from "./plain.js";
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
  const plain = options.cwd && !isFolder(where.cwd) ? undefined : plainFormOf(parts, where);
  // Each of these is about one process: its pid, its death by Ctrl-C, what outlives it.
  const needsOne = isJob || options.interactive || options.keepDaemons;
  const fits = !needsOne || (!plain?.builtin && plain?.programs.length === 1);
  return { ...where, parts, options, isJob, plain: fits ? plain : undefined };
}

/** Runs a builtin of Bun's shell in this process. */
export function runBuiltin(words: Words, { cwd, env }: Surroundings): Promise<Bun.$.ShellOutput> {
  return Bun.$`${[...words]}`.cwd(cwd).env(env).quiet().nothrow();
}

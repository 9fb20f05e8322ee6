// Part of the npm launcher, so it runs on Node.

import type { ChildProcess } from "node:child_process";

/** What to start. Each stream is a descriptor to inherit, nothing, or a pipe (for stdin only). */
export interface SpawnRequest {
  readonly argv: readonly [string, ...string[]];
  readonly stdio: readonly (number | "ignore" | "pipe")[];
  /** Without this, the process inherits the environment. */
  readonly hasEmptyEnv?: boolean;
  onExit(status: number | null, signal: NodeJS.Signals | null): void;
  /** Called in place of `onExit`, with a code such as `ENOENT`, if the process did not start. */
  onFailure(code: string): void;
}

/** A process that has started. */
export interface Spawned {
  readonly pid: number;
  kill(signal: NodeJS.Signals): void;
  /** Writes to its stdin, if that is a pipe. */
  write(text: string): void;
}

/** Starts a process. `node:child_process` is loaded here, since a launcher that can `execve` needs none. */
export function spawn(request: SpawnRequest): Spawned | undefined {
  const processes = require("node:child_process") as typeof import("node:child_process");
  const [file, ...words] = request.argv;
  let child: ChildProcess;
  try {
    child = processes.spawn(file, words, {
      stdio: [...request.stdio],
      ...(request.hasEmptyEnv && { env: {} }),
    });
  } catch (error) {
    request.onFailure((error as NodeJS.ErrnoException).code ?? `${error}`);
    return undefined;
  }
  const { pid, stdin } = child;
  child.on(
    "error",
    ({ code, message }: NodeJS.ErrnoException) => pid ?? request.onFailure(code ?? message),
  );
  if (pid === undefined) return undefined;
  child.on("exit", request.onExit);
  stdin?.on("error", () => {});
  return {
    pid,
    kill: (signal) => void child.kill(signal),
    write: (text) => void stdin?.write(text),
  };
}

// Part of the npm launcher, so it runs on Node.

import { writeSync } from "node:fs";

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

/** The parts of Node's own bindings that `node:child_process` is made of. */
interface Bindings {
  binding(name: "process_wrap"): {
    Process: new () => {
      pid: number;
      onexit(status: number, signal: NodeJS.Signals | ""): void;
      spawn(options: object): number;
    };
  };
  binding(name: "pipe_wrap"): {
    Pipe: new (type: number) => { fd: number };
    constants: { SOCKET: number };
  };
}

function spawnByModule(request: SpawnRequest): Spawned | undefined {
  const { spawn } = require("node:child_process") as typeof import("node:child_process");
  const [file, ...words] = request.argv;
  let child: ReturnType<typeof spawn>;
  try {
    child = spawn(file, words, {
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

/** A process may have exited a moment before its `onExit` is called. */
function unlessExited(action: () => unknown): void {
  try {
    action();
  } catch {
    // There is nothing left to signal or to write to.
  }
}

function spawnByBinding(request: SpawnRequest): Spawned | undefined {
  const node = process as unknown as Bindings;
  const { Pipe, constants } = node.binding("pipe_wrap");
  const stdin = request.stdio[0] === "pipe" ? new Pipe(constants.SOCKET) : undefined;
  const child = new (node.binding("process_wrap").Process)();
  child.onexit = (status, signal) => request.onExit(signal ? null : status, signal || null);
  const error = child.spawn({
    file: request.argv[0],
    args: request.argv,
    envPairs: request.hasEmptyEnv ? [] : undefined,
    stdio: request.stdio.map((each) =>
      typeof each === "number" ? { type: "inherit", fd: each } : { type: each, handle: stdin },
    ),
  });
  if (error) {
    request.onFailure(
      (require("node:util") as typeof import("node:util")).getSystemErrorName(error),
    );
    return undefined;
  }
  return {
    pid: child.pid,
    kill: (signal) => unlessExited(() => process.kill(child.pid, signal)),
    write: (text) => unlessExited(() => stdin && writeSync(stdin.fd, text)),
  };
}

/**
 * Starts a process. Loading and using `node:child_process` takes a tenth of a short program's time,
 * so Node 20 and 21, whose bindings will never change again, go without it. Any flag could be one
 * that forbids the bindings or warns of them.
 */
export function spawn(request: SpawnRequest): Spawned | undefined {
  const hasKnownBindings =
    Number.parseInt(process.versions.node, 10) < 22 &&
    !process.versions.bun &&
    process.platform !== "win32";
  const hasFlags =
    process.execArgv.length > 0 || process.env.NODE_OPTIONS || process.env.NODE_PENDING_DEPRECATION;
  return hasKnownBindings && !hasFlags ? spawnByBinding(request) : spawnByModule(request);
}

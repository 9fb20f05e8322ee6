import { hosts, type Stream } from "../host/host.js";
import { shareTerminal, type TerminalUse } from "../host/terminal-use.js";
import {
  type BunSpawnOptions,
  type ChildWatcher,
  holdChildren,
  watching,
} from "../process/children.js";
import { releaseAll } from "../process/hold.js";
import { holdOutput, type MakeRoom, stages } from "../process/output.js";

/** What the owner of the terminal does about the rest of the program. */
export interface InterceptHandlers {
  /** Calls `write`. `text` is what that writes, or at least how it ends. */
  makeRoom(write: () => unknown, text: string): unknown;
  /** Something is about to go down a pipe, whose reader may print it on the terminal. */
  beforePiping(): void;
  /** The process is about to wait for a child, and will call no listener until that exits. */
  beforeBlocking(): void;
}

/** A write to the terminal needs room. A write to a pipe may reach the terminal through its reader. */
function roomMaker({ makeRoom, beforePiping }: InterceptHandlers): MakeRoom {
  const isStdoutShown = hosts.real.isTerminal(1);
  const stdout = process.getBuiltinModule("node:fs").fstatSync(1);
  const isPiped = stdout.isFIFO() || stdout.isSocket();
  return (stream, write, text) => {
    if (stream === 2 || isStdoutShown) return makeRoom(write, text());
    if (isPiped) beforePiping();
    return write();
  };
}

/** The loan for a call of `Bun.spawn` or `Bun.spawnSync`, unless it has no part in the terminal. */
function terminalUseOf(options: BunSpawnOptions, defaultStderr: string): TerminalUse | undefined {
  const { stdio = [options.stdin, options.stdout, options.stderr] } = options;
  const [stdin, stdout, stderr = defaultStderr] = Array.isArray(stdio) ? stdio : [];
  const isShown = (given: unknown, own: Stream) =>
    (given === "inherit" && hosts.real.isTerminal(own)) ||
    ((given === 1 || given === Bun.stdout) && hosts.real.isTerminal(1)) ||
    given === 2 ||
    given === Bun.stderr;
  const output = isShown(stdout, 1) || isShown(stderr, 2);
  if (options.isTracked || options.terminal || (options.detached && !output)) return undefined;
  return { output, input: (stdin === "inherit" || stdin === 0) && hosts.real.isTerminal(0) };
}

/** Calls `start` under a loan, which lasts until the promise that `endOf` gives has settled. */
function whileSharing(
  use: TerminalUse | undefined,
  start: () => unknown,
  endOf?: (started: never) => Promise<unknown>,
): unknown {
  if (!use) return start();
  const reclaimTerminal = shareTerminal(use);
  let end: Promise<unknown> | undefined;
  try {
    const started = start();
    end = endOf?.(started as never);
    return started;
  } finally {
    if (end) Promise.prototype.then.call(end, reclaimTerminal, reclaimTerminal);
    else reclaimTerminal();
  }
}

function childWatcher({ beforeBlocking }: InterceptHandlers): ChildWatcher {
  return {
    spawn: (options, start) =>
      whileSharing(
        terminalUseOf(options, "inherit"),
        start,
        (child: Bun.Subprocess) => child.exited,
      ),
    spawnSync: (options, start) =>
      whileSharing(terminalUseOf(options, "pipe"), () => {
        beforeBlocking();
        return start();
      }),
    dialog: (start) => whileSharing({ output: true, input: true, interactive: true }, start),
    shell(command, isQuiet, start) {
      const reclaimTerminal = shareTerminal({ output: !isQuiet, input: false });
      // Before the caller's own handlers, so that the terminal is ours again when they run.
      Promise.prototype.then.call(command, reclaimTerminal, reclaimTerminal);
      return start();
    },
  };
}

/**
 * Has the process's own writes to the terminal go through `makeRoom`, and its children take a loan
 * however they are started. Returns the function that undoes it.
 */
export function intercept(handlers: InterceptHandlers): () => void {
  stages.makeRoom = roomMaker(handlers);
  watching.watcher = childWatcher(handlers);
  const stop = () => {
    stages.makeRoom = watching.watcher = undefined;
  };
  return releaseAll([stop, holdOutput(), holdChildren()]);
}

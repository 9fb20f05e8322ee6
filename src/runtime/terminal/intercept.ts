import { realHost, type Stream } from "../../system/host/host.js";
import { shareTerminal, type TerminalUse } from "../../system/host/terminal-use.js";
import {
  type BunSpawnOptions,
  type ChildWatcher,
  holdChildren,
  watching,
} from "../../system/process/children.js";
import { releaseAll } from "../../system/process/hold.js";
import { holdOutput, type MakeRoom, stages } from "../../system/process/output.js";

/** How the terminal manager responds to the rest of the program's output and children. */
export interface InterceptHandlers {
  /**
   * Makes room on the screen and calls `write`. `text` is the text that `write` prints, or at least
   * has the same ending.
   */
  makeRoom(write: () => unknown, text: string): unknown;
  /** Something is about to go down a pipe, whose reader may print it on the terminal. */
  beforePiping(): void;
  /** The process is about to wait for a child, and will call no listener until that exits. */
  beforeBlocking(): void;
}

/** A write to the terminal needs room. A write to a pipe may reach the terminal through its reader. */
function roomMaker({ makeRoom, beforePiping }: InterceptHandlers): MakeRoom {
  const isStdoutShown = realHost.isTerminal(1);
  const stdout = process.getBuiltinModule("node:fs").fstatSync(1);
  const isPiped = stdout.isFIFO() || stdout.isSocket();
  return (stream, write, text) => {
    if (stream === 2 || isStdoutShown) return makeRoom(write, text());
    if (isPiped) beforePiping();
    return write();
  };
}

/**
 * How a child of `Bun.spawn` or `Bun.spawnSync` will use the terminal. Returns `undefined` if the
 * child cannot reach the terminal, or if the kit has already recorded its use.
 */
function terminalUseOf(options: BunSpawnOptions, defaultStderr: string): TerminalUse | undefined {
  const { stdio = [options.stdin, options.stdout, options.stderr] } = options;
  const [stdin, stdout, stderr = defaultStderr] = Array.isArray(stdio) ? stdio : [];
  const isShown = (given: unknown, own: Stream) =>
    (given === "inherit" && realHost.isTerminal(own)) ||
    ((given === 1 || given === Bun.stdout) && realHost.isTerminal(1)) ||
    given === 2 ||
    given === Bun.stderr;
  const output = isShown(stdout, 1) || isShown(stderr, 2);
  if (options.isTracked || options.terminal || (options.detached && !output)) return undefined;
  return { output, input: (stdin === "inherit" || stdin === 0) && realHost.isTerminal(0) };
}

/**
 * Calls `start`, and records `use` until the promise from `endOf` has settled. Without `endOf`, the
 * use ends when `start` returns.
 */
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
      // Attach this before the caller's own handlers, so that the terminal is reclaimed before they
      // run.
      Promise.prototype.then.call(command, reclaimTerminal, reclaimTerminal);
      return start();
    },
  };
}

/**
 * Sends this process's writes to the terminal through `makeRoom`. Also records how each child uses
 * the terminal, however the child is started. Returns the function that undoes both.
 */
export function intercept(handlers: InterceptHandlers): () => void {
  stages.makeRoom = roomMaker(handlers);
  watching.watcher = childWatcher(handlers);
  const stop = () => {
    stages.makeRoom = watching.watcher = undefined;
  };
  return releaseAll([stop, holdOutput(), holdChildren()]);
}

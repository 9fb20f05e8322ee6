import { hosts, type Stream } from "../host/host.js";
import { type Loan, lend } from "../host/loans.js";
import { streamOf } from "../host/streams.js";

type Method = (this: unknown, ...args: unknown[]) => unknown;
type Wrapper = (call: () => unknown, args: unknown[], self: unknown) => unknown;

/** What the owner of the terminal does about the rest of the program. */
export interface Hooks {
  /** Calls `write`. `text` is what that writes, or at least how it ends. */
  makeRoom(write: () => unknown, text: string): unknown;
  /** Something is about to go down a pipe, whose reader may print it on the terminal. */
  beforePiping(): void;
  /** The process is about to wait for a child, and will call no listener until that exits. */
  beforeBlocking(): void;
}

const CONSOLE_METHODS = {
  1: "log info debug dir dirxml table trace count group groupCollapsed clear",
  2: "error warn assert timeLog timeEnd",
};
const CAPTURING_METHODS = "quiet text json lines arrayBuffer bytes blob";

/** Replaces methods until `undo` is called. */
class Patches {
  private readonly restorers: (() => void)[] = [];
  private isActive = true;

  wrap(target: object, names: string, wrapper: Wrapper): void {
    const methods = target as Record<string, Method>;
    const isActive = () => this.isActive;
    for (const name of names.split(" ")) {
      const original = methods[name];
      if (!original) continue;
      const wasOwn = Object.hasOwn(target, name);
      const replacement: Method = function (...args) {
        const call = () => original.apply(this, args);
        return isActive() ? wrapper(call, args, this) : call();
      };
      if (!Reflect.set(target, name, replacement)) continue;
      this.restorers.push(() => {
        // Somebody has wrapped ours in turn. It stays, and only passes calls on.
        if (methods[name] !== replacement) return;
        if (wasOwn) methods[name] = original;
        else delete methods[name];
      });
    }
  }

  undo(): void {
    this.isActive = false;
    for (const restore of this.restorers) restore();
  }
}

function textOf(chunk: unknown): string {
  return chunk instanceof Uint8Array ? new TextDecoder().decode(chunk) : String(chunk);
}

function wrapWrites(patches: Patches, { makeRoom }: Hooks): void {
  const streams: Stream[] = hosts.real.isTerminal(1) ? [1, 2] : [2];
  const asText: Wrapper = (call, [chunk]) => makeRoom(call, textOf(chunk));
  for (const stream of streams) {
    patches.wrap(console, CONSOLE_METHODS[stream], (call) => makeRoom(call, "\n"));
    patches.wrap(streamOf(stream), "write", asText);
  }
  const files: unknown[] = streams.map((stream) => (stream === 1 ? Bun.stdout : Bun.stderr));
  patches.wrap(Bun, "write", (call, [file, data]) =>
    files.includes(file) ? makeRoom(call, textOf(data)) : call(),
  );
  for (const file of files) patches.wrap(file as object, "write", asText);
  if (!streams.includes(1)) return;
  patches.wrap(console, "write", (call, chunks) => makeRoom(call, chunks.map(textOf).join("")));
}

function wrapPipe(patches: Patches, { beforePiping }: Hooks): void {
  const stdout = process.getBuiltinModule("node:fs").fstatSync(1);
  if (!stdout.isFIFO() && !stdout.isSocket()) return;
  const announced: Wrapper = (call) => {
    beforePiping();
    return call();
  };
  patches.wrap(console, `${CONSOLE_METHODS[1]} write`, announced);
  patches.wrap(process.stdout, "write", announced);
}

/** The loan for a call of `Bun.spawn` or `Bun.spawnSync`, unless it has no part in the terminal. */
function loanFor([first, second]: unknown[], defaultStderr: string): Loan | undefined {
  const options = ((Array.isArray(first) ? second : first) ?? {}) as Record<string, unknown>;
  const { stdio = [options.stdin, options.stdout, options.stderr] } = options;
  const [stdin, stdout, stderr = defaultStderr] = Array.isArray(stdio) ? stdio : [];
  const isShown = (given: unknown, own: Stream) =>
    (given === "inherit" && hosts.real.isTerminal(own)) ||
    ((given === 1 || given === Bun.stdout) && hosts.real.isTerminal(1)) ||
    given === 2 ||
    given === Bun.stderr;
  const output = isShown(stdout, 1) || isShown(stderr, 2);
  if (options.hasLoan || options.terminal || (options.detached && !output)) return undefined;
  return { output, input: (stdin === "inherit" || stdin === 0) && hosts.real.isTerminal(0) };
}

/** Calls `start` under a loan, which lasts until the promise that `endOf` gives has settled. */
function lending(
  loan: Loan | undefined,
  start: () => unknown,
  endOf?: (started: never) => Promise<unknown>,
): unknown {
  if (!loan) return start();
  const giveBack = lend(loan);
  let end: Promise<unknown> | undefined;
  try {
    const started = start();
    end = endOf?.(started as never);
    return started;
  } finally {
    if (end) Promise.prototype.then.call(end, giveBack, giveBack);
    else giveBack();
  }
}

/** `node:child_process`, and the libraries built on it, go through `Bun.spawn` too. */
function wrapChildren(patches: Patches, { beforeBlocking }: Hooks): void {
  patches.wrap(Bun, "spawn", (call, args) =>
    lending(loanFor(args, "inherit"), call, (child: Bun.Subprocess) => child.exited),
  );
  patches.wrap(Bun, "spawnSync", (call, args) =>
    lending(loanFor(args, "pipe"), () => {
      beforeBlocking();
      return call();
    }),
  );
  patches.wrap(globalThis, "alert confirm prompt", (call) =>
    lending({ output: true, input: true, interactive: true }, call),
  );

  // A command of `Bun.$` starts when it is first awaited.
  const shell = Bun.$.ShellPromise.prototype;
  const captured = new WeakSet<object>();
  patches.wrap(shell, CAPTURING_METHODS, (call, [isQuiet], command) => {
    if (isQuiet !== false) captured.add(command as object);
    return call();
  });
  patches.wrap(shell, "then", (call, _args, command) => {
    const output = !captured.has(command as object);
    const giveBack = lend({ output, input: false });
    // Before the caller's own handlers, so that the terminal is ours again when they run.
    Promise.prototype.then.call(command, giveBack, giveBack);
    return call();
  });
}

/**
 * Has the process's own writes to the terminal go through `makeRoom`, and its children take a loan
 * however they are started. Returns the function that undoes it.
 */
export function intercept(hooks: Hooks): () => void {
  const patches = new Patches();
  wrapWrites(patches, hooks);
  wrapPipe(patches, hooks);
  wrapChildren(patches, hooks);
  return () => patches.undo();
}

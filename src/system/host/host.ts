import type { BunFile } from "bun";
import { currentContext } from "./context.js";
import { shared } from "./shared.js";

/** Standard output or standard error. */
export type Stream = 1 | 2;

/** Where runs take place: the real process, or the stand-in that `invoke` makes. */
export interface Host {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** `process.exitCode`. */
  exitCode: number;
  /** Starts the children of `spawn` and `deferCommand`, in place of `Bun.spawn`. */
  readonly spawn?: typeof Bun.spawn;
  /** Answers prompts in place of a person. */
  readonly answer?: ((prompt: { message: string }) => Promise<unknown>) | undefined;
  /** Waits for buffered output, in place of the real streams' flush. */
  readonly flush?: () => Promise<unknown>;
  /** Whether the output so far may have ended without a newline. It is kept up to date for CI markers. */
  isMidLine?: boolean | undefined;
  /** Whether stdin holds the lines of a REPL session, which nothing else may read. */
  isStdinScript?: boolean | undefined;
  cwd(): string;
  chdir(path: string): void;
  /** The file at a path, which may be relative to `cwd()`. */
  readonly file: (path: string) => BunFile;
  stdin(): BunFile;
  isTerminal(stream: 0 | Stream): boolean;
  /** The width of a stream that is a terminal. */
  columns(stream: Stream): number | undefined;
  /** Writes a line and returns once it is delivered. */
  print(stream: Stream, line: string): void;
  /** Takes output in place of the real streams. */
  write?(stream: Stream, chunk: string | Uint8Array): void;
  /** Whether `process.stdout` or `process.stderr` exists yet. Only they can buffer output. */
  hasBuiltStreams?(): boolean;
}

/** `node:tty` and `process.stdout.isTTY` give the same answer, but double the start-up time. */
function isTerminal(fd: number): boolean {
  try {
    const internals = process as unknown as {
      binding(name: string): { isTTY(fd: number): boolean };
    };
    return internals.binding("tty_wrap").isTTY(fd);
  } catch {
    return process.getBuiltinModule("node:tty").isatty(fd);
  }
}

/**
 * Whether any of these streams of `process` exists yet. Bun builds a stream at first use, which is
 * slow, so this must not read them. It looks for them in the engine's list of the properties built
 * so far. If that list has an unknown format, the safe answer is yes.
 */
export function isStreamBuilt(...names: ("stdin" | "stdout" | "stderr")[]): boolean {
  try {
    const engine = process.getBuiltinModule("bun:jsc") as typeof import("bun:jsc");
    const built = engine.jscDescribe(process);
    return !built.includes("getBuiltinModule:") || names.some((name) => built.includes(`${name}:`));
  } catch {
    return true;
  }
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    // The folder has been deleted.
    return ".";
  }
}

/** The working folder at the kit's first import, before the program could change it. */
export const START_FOLDER = shared("start", workingFolder());

/** The real process. */
export const realHost = shared<Host>("realHost", {
  get env() {
    return process.env;
  },
  get exitCode() {
    return Number(process.exitCode ?? 0);
  },
  set exitCode(code) {
    process.exitCode = code;
  },
  cwd: () => process.cwd(),
  chdir: (path) => process.chdir(path),
  file: (path) => Bun.file(path),
  stdin: () => Bun.stdin,
  isTerminal,
  columns: (stream) => (stream === 1 ? process.stdout : process.stderr).columns,
  // Unlike console.error, console.warn adds no colour of its own.
  print: (stream, line) => (stream === 1 ? console.log(line) : console.warn(line)),
  hasBuiltStreams: () => isStreamBuilt("stdout", "stderr"),
});

/** The host of the calling code. */
export function currentHost(): Host {
  return currentContext<{ host: Host }>().host ?? realHost;
}

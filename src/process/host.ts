import type { BunFile } from "bun";
import type { AnyCommand } from "../command/types.js";
import type { Run } from "../lifecycle/run.js";
import type { MainOptions, Signal } from "../lifecycle/types.js";

/** Standard output or standard error. */
export type Stream = 1 | 2;

/** Where runs take place: the real process, or the stand-in that `invoke` makes. */
export interface Host {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** `process.exitCode`. */
  exitCode: number;
  /** The runs in progress, outermost first. */
  readonly runs: Run[];
  /** The run that every other one is nested in: `runMain`'s. */
  owner?: Run | undefined;
  /** Told when a run starts or stops needing to hear signals. */
  watch?: (() => void) | undefined;
  /** Names the signal that a write error stands for, when the reader or terminal is gone. */
  diagnose?: ((error: unknown) => Signal | undefined) | undefined;
  /** Starts the children of `spawn` and `deferCommand`, in place of `Bun.spawn`. */
  readonly spawn?: typeof Bun.spawn;
  /** Answers prompts in place of a person. */
  readonly answer?: ((prompt: { message: string }) => Promise<unknown>) | undefined;
  cwd(): string;
  /** The file at a path, which may be relative to `cwd()`. */
  readonly file: (path: string) => BunFile;
  stdin(): BunFile;
  isTerminal(stream: 0 | Stream): boolean;
  /** The width of a stream that is a terminal. */
  columns(stream: Stream): number | undefined;
  /** Writes a line and returns once it is delivered. */
  print(stream: Stream, line: string): void;
}

/** Shared through a global, so that all entry points agree even when bundled apart. */
interface Hosts {
  readonly real: Host;
  /** Set by `invoke`: the stand-in for the current async context. */
  standIn?: () => Host | undefined;
  /** Set while the `curtaincall` executable imports a program: `runMain` calls this and returns. */
  inspect?: ((command: AnyCommand, options: MainOptions) => void) | undefined;
}

function realHost(): Host {
  return {
    env: process.env,
    get exitCode() {
      return Number(process.exitCode ?? 0);
    },
    set exitCode(code) {
      process.exitCode = code;
    },
    runs: [],
    cwd: () => process.cwd(),
    file: (path) => Bun.file(path),
    stdin: () => Bun.stdin,
    // `node:tty` and `process.stdout.isTTY` give the same answer, but double the start-up time.
    isTerminal: (stream) =>
      (process as unknown as { binding(name: string): { isTTY(fd: number): boolean } })
        .binding("tty_wrap")
        .isTTY(stream),
    columns: (stream) => (stream === 1 ? process.stdout : process.stderr).columns,
    // Unlike console.error, console.warn adds no colour of its own.
    print: (stream, line) => (stream === 1 ? console.log(line) : console.warn(line)),
  };
}

/** The process-wide record of hosts. */
export function hosts(): Hosts {
  const shared = globalThis as unknown as Record<symbol, Hosts | undefined>;
  const key = Symbol.for("curtaincall.hosts");
  shared[key] ??= { real: realHost() };
  return shared[key];
}

/** The host of the calling code. */
export function currentHost(): Host {
  const { standIn, real } = hosts();
  return standIn?.() ?? real;
}

/** The innermost run in progress, which prompts and colours belong to. */
export function currentRun(): Run | undefined {
  return currentHost().runs.at(-1);
}

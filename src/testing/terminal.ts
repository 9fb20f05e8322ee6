import { DEFAULT_TIMEOUT_MS, Transcript } from "./transcript.js";

const KEYS = {
  enter: "\r",
  tab: "\t",
  space: " ",
  backspace: "\x7f",
  escape: "\x1b",
  up: "\x1b[A",
  down: "\x1b[B",
  right: "\x1b[C",
  left: "\x1b[D",
  home: "\x1b[H",
  end: "\x1b[F",
  delete: "\x1b[3~",
} as const;

/** A key for `press`: a named one, or Ctrl with a letter, such as `"ctrl-c"`. */
export type Key = keyof typeof KEYS | `ctrl-${string}`;

/** Options of `spawnTerminal`. */
export interface TerminalOptions {
  cwd?: string;
  /** Added to the test's own variables, less CI and the colour ones. `undefined` removes one. */
  env?: Record<string, string | undefined>;
  /** Default: 80. */
  columns?: number;
  /** Default: 24. */
  rows?: number;
  /** Milliseconds before `waitFor` fails. Default: 10,000. */
  timeout?: number;
}

/** A process in a pseudo-terminal. Declare it with `await using` to have it killed afterwards. */
export interface TerminalSession extends AsyncDisposable {
  readonly pid: number;
  /** The exit status, once all output has arrived. Death by a signal is 128 plus its number. */
  readonly exited: Promise<number>;
  /** Everything written to the terminal, without escape codes. */
  readonly text: string;
  /** Everything written to the terminal, as it was sent. */
  readonly output: string;
  /** Whether the terminal is in raw mode, as it is during a prompt. */
  readonly isRaw: boolean;
  /** Waits for text after the last match, and gives what matched. A failure shows all the output. */
  waitFor(pattern: string | RegExp, timeout?: number): Promise<string>;
  /** Types text. */
  type(text: string): void;
  /** Presses keys, in order. */
  press(...keys: Key[]): void;
  /** Sends a signal to the process. Default: SIGTERM. */
  signal(signal?: NodeJS.Signals): void;
  /** Closes the terminal, as closing its window does. */
  close(): void;
}

/** The terminal flag for reading by lines. */
const ICANON = process.platform === "darwin" ? 0x100 : 0x2;
/** A descendant may keep the terminal open after the process itself has gone. */
const LINGER_MS = 500;

function codeOf(key: Key): string {
  if (/^ctrl-[a-z]$/.test(key)) return String.fromCharCode(key.charCodeAt(5) & 0x1f);
  if (Object.hasOwn(KEYS, key)) return KEYS[key as keyof typeof KEYS];
  throw new TypeError(`unknown key '${key}': use ctrl-<letter> or ${Object.keys(KEYS).join(", ")}`);
}

/** Starts a real process in a pseudo-terminal, to test prompts and Ctrl-C with real keys. */
export function spawnTerminal(
  argv: readonly string[],
  options: TerminalOptions = {},
): TerminalSession {
  const { columns: cols = 80, rows = 24, timeout = DEFAULT_TIMEOUT_MS } = options;
  const { CI: _ci, NO_COLOR: _no, FORCE_COLOR: _force, ...inherited } = process.env;
  const transcript = new Transcript();
  const decoder = new TextDecoder();
  const drained = Promise.withResolvers<void>();
  const child = Bun.spawn([...argv], {
    cwd: options.cwd ?? process.cwd(),
    env: { ...inherited, TERM: "xterm-256color", ...options.env },
    terminal: {
      cols,
      rows,
      data: (_terminal, bytes) => transcript.append(decoder.decode(bytes, { stream: true })),
      exit: () => drained.resolve(),
    },
  });
  const terminal = child.terminal as Bun.Terminal;
  let wasRaw = false;
  const isRaw = () => (terminal.closed ? wasRaw : (terminal.localFlags & ICANON) === 0);
  const close = () => {
    wasRaw = isRaw();
    terminal.close();
  };
  const exited = child.exited.then(async (status) => {
    const timer = setTimeout(drained.resolve, LINGER_MS);
    await drained.promise;
    clearTimeout(timer);
    close();
    transcript.close();
    return status;
  });
  return {
    pid: child.pid,
    exited,
    get text() {
      return transcript.text;
    },
    get output() {
      return transcript.raw;
    },
    get isRaw() {
      return isRaw();
    },
    waitFor: (pattern, limit = timeout) => transcript.waitFor(pattern, limit),
    type: (text) => void terminal.write(text),
    press: (...keys) => void terminal.write(keys.map(codeOf).join("")),
    signal: (signal = "SIGTERM") => child.kill(signal),
    close,
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

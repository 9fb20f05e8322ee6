import { CONSOLE_METHODS, consoleWriting, type Method } from "../host/console.js";
import type { Stream } from "../host/host.js";
import { loans } from "../host/loans.js";
import { AsyncVariable } from "./variable.js";

/** A longer line is broken, so that output without line ends takes constant memory. */
const LONGEST_LINE = 65_536;

/** Gathers text into whole lines. */
export class Lines {
  private readonly decoder = new TextDecoder();
  private rest = "";
  private readonly emit: (lines: string[]) => void;

  constructor(emit: (lines: string[]) => void) {
    this.emit = emit;
  }

  write(chunk: string | Uint8Array): void {
    const text = typeof chunk === "string" ? chunk : this.decoder.decode(chunk, { stream: true });
    const lines = (this.rest + text).split("\n");
    this.rest = (lines.at(-1) as string).length > LONGEST_LINE ? "" : (lines.pop() as string);
    if (lines.length > 0) this.emit(lines);
  }

  /** Gives out an unfinished line. */
  end(): void {
    const rest = this.rest + this.decoder.decode();
    this.rest = "";
    if (rest) this.emit([rest]);
  }
}

const current = new AsyncVariable<Prefixer | undefined>();

/** Puts a step's name before each line of its output. */
export class Prefixer {
  readonly label: string;
  private readonly own: Record<Stream, Lines>;
  private methods: Record<string, Method> | undefined;
  private isOpen = true;

  /** `label` is already one safe line. */
  constructor(label: string) {
    this.label = label;
    this.own = { 1: this.lines(1), 2: this.lines(2) };
  }

  /** A writer for one more source, whose half lines must not mix with the others'. */
  lines(stream: Stream): Lines {
    // A prefix would turn a request to hide a secret into the printing of it.
    const withLabel = (line: string) =>
      line.startsWith("::add-mask::")
        ? line
        : `[${this.label}] ${line.replace(/\r$/, "").split("\r").at(-1)}`;
    return new Lines((lines) => {
      const text = `${lines.map(withLabel).join("\n")}\n`;
      withoutPrefix(() => (stream === 1 ? process.stdout : process.stderr).write(text));
    });
  }

  /** Calls `code`, whose writes to `console` and the process's streams get the prefix. */
  capture<T>(code: () => T): T {
    return current.run(this, code);
  }

  write(stream: Stream, chunk: string | Uint8Array): void {
    this.own[stream].write(chunk);
    if (!this.isOpen) this.own[stream].end();
  }

  /** Calls a method of a console that writes here. */
  print(method: string, args: unknown[]): void {
    this.methods ??= consoleWriting((stream, chunk) => this.write(stream, chunk));
    this.methods[method]?.(...args);
  }

  /** Gives out any unfinished line. */
  end(): void {
    this.isOpen = false;
    this.own[1].end();
    this.own[2].end();
  }
}

/** Calls `code`, whose output is printed as it is. */
export function withoutPrefix<T>(code: () => T): T {
  return current.run(undefined, code);
}

const diverted = new WeakSet<object>();

/** Replaces a method for code that has a prefix. It stays replaced: a step's timers may outlive it. */
function divert(
  target: object,
  name: string,
  inside: (prefixer: Prefixer, args: unknown[]) => unknown,
): void {
  const methods = target as Record<string, Method>;
  const original = methods[name] as Method;
  if (diverted.has(original)) return;
  const replacement = (...args: unknown[]) => {
    const prefixer = !loans.isDrawing && current.get();
    return prefixer ? inside(prefixer, args) : original.apply(target, args);
  };
  diverted.add(replacement);
  methods[name] = replacement;
}

/** Has `console` and the process's streams look for a prefix. */
export function divertOutput(): void {
  for (const name of CONSOLE_METHODS) divert(console, name, (to, args) => to.print(name, args));
  divert(console, "write", (to, chunks) =>
    chunks.forEach((chunk) => void to.write(1, chunk as string)),
  );
  for (const stream of [1, 2] as const) {
    divert(stream === 1 ? process.stdout : process.stderr, "write", (to, [chunk, ...rest]) => {
      to.write(stream, chunk as string | Uint8Array);
      const done = rest.at(-1);
      if (typeof done === "function") queueMicrotask(() => done());
      return true;
    });
  }
}

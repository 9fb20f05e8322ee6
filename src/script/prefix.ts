import { CONSOLE_METHODS, consoleWriting, type Method } from "../host/console.js";
import type { Host, Stream } from "../host/host.js";
import { loans } from "../host/loans.js";
import { streamOf } from "../host/streams.js";
import { Lines, printLines, sendLines } from "./lines.js";
import type { Sink } from "./output.js";
import { AsyncVariable } from "./variable.js";

const current = new AsyncVariable<Prefixer | undefined>();

/** Puts a step's name before each line of its output. */
export class Prefixer {
  readonly label: string;
  private readonly host: Host;
  private readonly own = { 1: new Lines(), 2: new Lines() };
  private methods: Record<string, Method> | undefined;
  private isOpen = true;

  /** `label` is already one safe line. */
  constructor(host: Host, label: string) {
    this.host = host;
    this.label = label;
  }

  /** A sink for a child's stream, whose half lines must not mix with the others'. */
  sink(stream: Stream): Sink {
    const lines = new Lines();
    return {
      write: (chunk) =>
        withoutPrefix(() => sendLines(this.host, stream, this.labelled(lines.add(chunk)))),
      end: () => this.show(stream, lines.end()),
    };
  }

  private labelled(lines: readonly string[]): string[] {
    // A prefix would turn a request to hide a secret into the printing of it.
    return lines.map((line) =>
      line.startsWith("::add-mask::")
        ? line
        : `[${this.label}] ${line.replace(/\r$/, "").split("\r").at(-1)}`,
    );
  }

  private show(stream: Stream, lines: readonly string[]): void {
    withoutPrefix(() => printLines(this.host, stream, this.labelled(lines)));
  }

  /** Calls `code`, whose writes to `console` and the process's streams get the prefix. */
  capture<T>(code: () => T): T {
    return current.run(this, code);
  }

  write(stream: Stream, chunk: string | Uint8Array): void {
    this.show(stream, this.own[stream].add(chunk));
    if (!this.isOpen) this.end();
  }

  /** Calls a method of a console that writes here. */
  print(method: string, args: unknown[]): void {
    this.methods ??= consoleWriting((stream, chunk) => this.write(stream, chunk));
    this.methods[method]?.(...args);
  }

  /** Gives out any unfinished line. */
  end(): void {
    this.isOpen = false;
    for (const stream of [1, 2] as const) this.show(stream, this.own[stream].end());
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
    divert(streamOf(stream), "write", (to, [chunk, ...rest]) => {
      to.write(stream, chunk as string | Uint8Array);
      const done = rest.at(-1);
      if (typeof done === "function") queueMicrotask(() => done());
      return true;
    });
  }
}

import type { Stream } from "../host/host.js";
import { type FormatOptions, format } from "./format.js";
import type { Method } from "./patch.js";

/** Takes output in place of the real streams. */
export interface OutputSink {
  write(stream: Stream, chunk: string | Uint8Array): void;
  /** Whether `console` should colour what it prints on this stream. Default: no. */
  hasColors?(stream: Stream): boolean;
}

/** The methods of `console`, by the stream that they print on. Those under 0 only keep state. */
export const CONSOLE_METHODS = {
  0: ["time", "countReset", "groupEnd"],
  1: "log info debug dir dirxml table trace count group groupCollapsed clear".split(" "),
  2: ["error", "warn", "assert", "timeLog", "timeEnd"],
};

/** A frame of the wrappers that lead from `console.trace` to this file. */
const OWN_FRAME = /[\\/]process[\\/](console|output|patch)\.[jt]s:/;

/** How deep Bun's console shows nested objects. */
function consoleDepth(): number {
  const [, depth = 2] = /--console-depth[= ](\d+)/.exec(process.execArgv.join(" ")) ?? [];
  return Number(depth) || Infinity;
}

/** A console that prints as Bun's does, but into a sink. It has no `clear`. */
class SinkConsole {
  private readonly sink: OutputSink;
  private readonly depth = consoleDepth();
  private readonly counts = new Map<string, number>();
  private readonly timers = new Map<string, number>();
  private indent = "";

  constructor(sink: OutputSink) {
    this.sink = sink;
  }

  readonly log = (...args: unknown[]): void => this.print(1, this.text(1, args));
  readonly info = this.log;
  readonly debug = this.log;
  readonly dirxml = this.log;
  readonly groupCollapsed = this.group;

  warn(...args: unknown[]): void {
    this.print(2, this.text(2, args));
  }

  error(...args: unknown[]): void {
    const text = this.text(2, args);
    this.print(2, this.sink.hasColors?.(2) ? text.replace(/.+/g, "\x1b[31m$&\x1b[0m") : text);
  }

  assert(condition: unknown, ...args: unknown[]): void {
    if (!condition) this.error(...(args.length > 0 ? args : ["Assertion failed"]));
  }

  dir(...[value, options]: [unknown?, { colors?: boolean; depth?: number | null }?]): void {
    const { colors = this.sink.hasColors?.(1) === true, depth = this.depth } = options ?? {};
    this.print(1, this.text(1, [value], { colors, depth: depth ?? Infinity }));
  }

  table(...args: unknown[]): void {
    const [rows, columns] = args as [unknown, string[]];
    const colors = this.sink.hasColors?.(1) === true;
    if (Object(rows) !== rows) this.log(...args);
    else this.sink.write(1, Bun.inspect.table(rows as object, columns, { colors }));
  }

  trace(...args: unknown[]): void {
    const stack = new Error().stack?.split("\n").slice(1) ?? [];
    const frames = stack.filter((frame) => !OWN_FRAME.test(frame));
    this.print(1, [this.text(1, args), ...frames.map((frame) => `  ${frame}`)].join("\n"));
  }

  group(...args: unknown[]): void {
    if (args.length > 0) this.log(...args);
    this.indent += "  ";
  }

  groupEnd(): void {
    this.indent = this.indent.slice(2);
  }

  count(label: unknown = "default"): void {
    const count = (this.counts.get(`${label}`) ?? 0) + 1;
    this.counts.set(`${label}`, count);
    this.print(1, `${label}: ${count}`);
  }

  countReset(label: unknown = "default"): void {
    this.counts.delete(`${label}`);
  }

  time(label: unknown = "default"): void {
    if (!this.timers.has(`${label}`)) this.timers.set(`${label}`, performance.now());
  }

  timeLog(label: unknown = "default", ...args: unknown[]): void {
    const start = this.timers.get(`${label}`);
    if (start === undefined) return;
    const ms = performance.now() - start;
    const time = ms > 1500 ? `${(ms / 1000).toFixed(2)}s` : `${ms.toFixed(2)}ms`;
    const values = args.map((arg) => this.text(2, [arg], { indent: "" }));
    this.print(2, [`[${time}]`, label, ...values].join(" "));
  }

  timeEnd(label: unknown = "default"): void {
    this.timeLog(label);
    this.timers.delete(`${label}`);
  }

  private text(stream: Stream, args: unknown[], changes?: Partial<FormatOptions>): string {
    const colors = this.sink.hasColors?.(stream) === true;
    const options = { colors, depth: this.depth, indent: this.indent, ...changes };
    return args.length > 0 ? options.indent + format(args, options) : "";
  }

  private print(stream: Stream, line: string): void {
    this.sink.write(stream, `${line}\n`);
  }
}

const consoles = new WeakMap<OutputSink, SinkConsole>();

/** Calls a method of a console whose output goes to `sink`. */
export function printTo(sink: OutputSink, method: string, args: unknown[]): void {
  const own = consoles.get(sink) ?? new SinkConsole(sink);
  consoles.set(sink, own);
  (Reflect.get(own, method) as Method | undefined)?.apply(own, args);
}

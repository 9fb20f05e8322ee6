import type { Stream } from "../host/host.js";
import type { Method } from "./patch.js";

/** Takes output in place of the real streams. */
export interface OutputSink {
  write(stream: Stream, chunk: string | Uint8Array): void;
}

const PLAIN = ["log", "info", "debug", "warn", "error"];

/** The methods of `console`, by the stream that they print on. Those under 0 only keep state. */
export const CONSOLE_METHODS = {
  0: ["time", "countReset", "groupEnd"],
  1: "log info debug dir dirxml table trace count group groupCollapsed clear".split(" "),
  2: ["error", "warn", "assert", "timeLog", "timeEnd"],
};

const consoles = new WeakMap<OutputSink, Record<string, Method>>();

/**
 * Formats object arguments as Bun's own console does. If the first argument is a format string, the
 * arguments are left unchanged for it.
 */
function inspected(args: unknown[]): unknown[] {
  if (typeof args[0] === "string" && args[0].includes("%")) return args;
  return args.map((arg) => (typeof arg === "object" ? Bun.inspect(arg, { depth: 2 }) : arg));
}

function newConsole(sink: OutputSink): Record<string, Method> {
  const { Console } = process.getBuiltinModule("node:console");
  const { Writable } = process.getBuiltinModule("node:stream");
  const writable = (stream: Stream) =>
    new Writable({
      write(chunk, _encoding, done) {
        sink.write(stream, chunk);
        done();
      },
    });
  const own: unknown = new Console({ stdout: writable(1), stderr: writable(2) });
  return own as Record<string, Method>;
}

/** Calls a method of a console whose output goes to `sink`. */
export function printTo(sink: OutputSink, method: string, args: unknown[]): void {
  const own = consoles.get(sink) ?? newConsole(sink);
  consoles.set(sink, own);
  own[method]?.(...(PLAIN.includes(method) ? inspected(args) : args));
}

import type { Stream } from "./host.js";

/** A method that is replaced or called by its name. */
export type Method = (...args: unknown[]) => unknown;

const PLAIN = ["log", "info", "debug", "warn", "error"];
const OTHERS = "trace dir table group groupEnd assert count time timeLog timeEnd".split(" ");

/** The methods of `console` that print. */
export const CONSOLE_METHODS: readonly string[] = [...PLAIN, ...OTHERS];

/** Objects as Bun's own console shows them. Arguments to a format string are left for it. */
function inspected(args: unknown[]): unknown[] {
  if (typeof args[0] === "string" && args[0].includes("%")) return args;
  return args.map((arg) => (typeof arg === "object" ? Bun.inspect(arg, { depth: 2 }) : arg));
}

/** The methods of a console whose output goes to `write`. */
export function consoleWriting(
  write: (stream: Stream, chunk: Uint8Array) => void,
): Record<string, Method> {
  const { Console } = process.getBuiltinModule("node:console");
  const { Writable } = process.getBuiltinModule("node:stream");
  const sink = (stream: Stream) =>
    new Writable({
      write(chunk, _encoding, done) {
        write(stream, chunk);
        done();
      },
    });
  const own = new Console({ stdout: sink(1), stderr: sink(2) }) as unknown as Record<
    string,
    Method
  >;
  const method =
    (name: string): Method =>
    (...args) =>
      own[name]?.(...(PLAIN.includes(name) ? inspected(args) : args));
  return Object.fromEntries(CONSOLE_METHODS.map((name) => [name, method(name)]));
}

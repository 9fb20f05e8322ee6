import { currentContext, withContext } from "../host/context.js";
import { currentHost, realHost, type Stream } from "../host/host.js";
import { shared } from "../host/shared.js";
import { streamOf } from "../os/streams.js";
import { CONSOLE_METHODS, type OutputSink, printTo } from "./console.js";
import type { Release } from "./hold.js";
import {
  holdPatches,
  implementationOf,
  type Method,
  type MethodCall,
  type Patch,
} from "./patch.js";

// The one output path. Whatever a program writes with `console`, `process.stdout`, `process.stderr`
// or `Bun.write` passes these stages, in this order:
//
// 1. A step in `parallel` gathers it into lines and adds its name. The lines then go on from stage 2.
// 2. `invoke` captures it. That is the end of the path.
// 3. `--json` sends it to stderr, if it was meant for stdout.
// 4. Spinners and prompts make room for it on the terminal.

/**
 * Stage 4. It makes room and calls `write`. `text` returns the text that `write` prints, or at
 * least text with the same ending.
 */
export type MakeRoom = (stream: Stream, write: () => unknown, text: () => string) => unknown;

/**
 * The state of stages 3 and 4, which apply to the whole process. Stages 1 and 2 come from the
 * caller's async context.
 */
export const stages = shared<{
  /** How stdout is diverted: by moving descriptor 1, or where that fails, method by method. */
  diversion?: "descriptor" | "methods" | undefined;
  /** Whether descriptor 2 has been pointed at stdout. */
  isJoined?: boolean;
  makeRoom?: MakeRoom | undefined;
}>("stages", {});

const NEWLINE = 10;
const STDERR: OutputSink = { write: (_stream, chunk) => void process.stderr.write(chunk) };

/**
 * The sink that gets the caller's output instead of the real method, if stage 1, 2 or 3 redirects
 * it.
 */
function sinkFor(stream: Stream | 0): OutputSink | undefined {
  const { prefixer } = currentContext<{ prefixer: OutputSink }>();
  const host = currentHost();
  if (prefixer || host.write) return prefixer ?? (host as OutputSink);
  return stream !== 2 && stages.diversion === "methods" ? STDERR : undefined;
}

/** The end of the path: the real method, with room made for it. `written` is what it writes. */
function writeForReal(stream: Stream, { next }: MethodCall, written: unknown): unknown {
  const isBytes = written instanceof Uint8Array;
  if (isBytes ? written.length > 0 : written !== "")
    realHost.isMidLine = isBytes ? written.at(-1) !== NEWLINE : !String(written).endsWith("\n");
  return stages.makeRoom ? stages.makeRoom(stream, next, () => textOf(written)) : next();
}

function textOf(chunk: unknown): string {
  return chunk instanceof Uint8Array ? new TextDecoder().decode(chunk) : String(chunk);
}

/**
 * Passes captured output on to a test's spy, if the spy has replaced the method. A spy that calls
 * the real method is skipped, because it would print the output.
 */
function tellSpy({ below, next }: MethodCall): void {
  const implementation = implementationOf(below);
  if (implementation && !String(implementation).includes("[native code]")) next();
}

function consolePatches(stream: Stream | 0): Patch[] {
  const wrap = (name: string) => (call: MethodCall) => {
    const sink = sinkFor(stream);
    if (!sink) return stream ? writeForReal(stream, call, "\n") : call.next();
    if (sink === currentHost()) tellSpy(call);
    return printTo(sink, name, call.args);
  };
  return CONSOLE_METHODS[stream].map((name) => [console, name, wrap(name)]);
}

function consoleWrite(call: MethodCall): unknown {
  const sink = sinkFor(1);
  const text = call.args.map(textOf).join("");
  if (!sink) return writeForReal(1, call, text);
  sink.write(1, text);
  return Buffer.byteLength(text);
}

/** Gives a sink the arguments of a stream's `write` or `end`. */
function writeToSink(sink: OutputSink, stream: Stream, args: unknown[]): true {
  const [chunk, encoding] = args;
  if (chunk instanceof Uint8Array) sink.write(stream, chunk);
  else if (typeof chunk === "string") {
    const given = typeof encoding === "string" ? (encoding as BufferEncoding) : undefined;
    sink.write(stream, Buffer.from(chunk, given));
  }
  const done = args.at(-1);
  if (typeof done === "function") queueMicrotask(() => done());
  return true;
}

function streamPatches(stream: Stream): Patch[] {
  const write = (call: MethodCall) => {
    const sink = sinkFor(stream);
    if (sink && sink !== STDERR) return writeToSink(sink, stream, call.args);
    // `process.stdout` has a descriptor of its own, so moving descriptor 1 does not divert it.
    if (stream === 1 && stages.diversion)
      return Reflect.apply(process.stderr.write, process.stderr, call.args);
    if (stream === 2 && stages.isJoined && !stages.diversion)
      return Reflect.apply(process.stdout.write, process.stdout, call.args);
    return writeForReal(stream, call, call.args[0]);
  };
  const end = ({ self, args, next }: MethodCall) => {
    const sink = sinkFor(stream);
    return sink ? writeToSink(sink, stream, args) && self : next();
  };
  return [
    [streamOf(stream), "write", write],
    [streamOf(stream), "end", end],
  ];
}

/** `Bun.write` to a standard stream, or that file's own `write`. */
function writeFile(stream: Stream, data: unknown, call: MethodCall): unknown {
  const sink = sinkFor(stream);
  if (!sink) return writeForReal(stream, call, data);
  const send = (bytes: Uint8Array) => {
    sink.write(stream, bytes);
    return bytes.length;
  };
  if (typeof data === "string" || data instanceof Uint8Array)
    return Promise.resolve(send(Buffer.from(data)));
  return (data instanceof Response ? data : new Blob([data as Blob].flat())).bytes().then(send);
}

function filePatches(stream: Stream, file: Bun.BunFile): Patch[] {
  const writer = ({ next }: MethodCall) => {
    const sink = sinkFor(stream);
    if (!sink) return next();
    const write = (chunk: string | Uint8Array) =>
      writeToSink(sink, stream, [chunk]) && Buffer.byteLength(chunk);
    return { write, flush: () => 0, end: () => 0, start() {}, ref() {}, unref() {} };
  };
  return [
    [file, "write", (call) => writeFile(stream, call.args[0], call)],
    [file, "writer", writer],
  ];
}

function bunWrite(call: MethodCall): unknown {
  const [file, data] = call.args;
  const stream = file === Bun.stdout ? 1 : file === Bun.stderr ? 2 : undefined;
  return stream ? writeFile(stream, data, call) : call.next();
}

/** Sends the program's output along the path, until the last holder releases it. */
export function holdOutput(): Release {
  return holdPatches("output", () => [
    ...([0, 1, 2] as const).flatMap(consolePatches),
    [console, "write", consoleWrite],
    ...streamPatches(1),
    ...streamPatches(2),
    ...filePatches(1, Bun.stdout),
    ...filePatches(2, Bun.stderr),
    [Bun, "write", bunWrite],
  ]);
}

/** Calls `code`, whose output skips stage 1. */
export function withoutPrefix<T>(code: () => T): T {
  const { prefixer } = currentContext<{ prefixer: OutputSink }>();
  return prefixer ? withContext({ prefixer: undefined }, code) : code();
}

/** Ways to write that skip stage 1. */
export interface DirectOutput {
  /** Prints a line, and returns once it is delivered. */
  print(stream: Stream, line: string): void;
  write(stream: Stream, text: string): void;
}

/**
 * Returns ways to write that skip stage 1, and also skip any wrapper that other code adds after
 * this call. Such a wrapper has already seen a step's text once. It might also answer each frame of
 * a spinner with a write of its own, which would never end.
 */
export function directOutput(): DirectOutput {
  const prints = { 1: console.log, 2: console.warn };
  const writes = { 1: process.stdout.write as Method, 2: process.stderr.write as Method };
  return {
    print: (stream, line) => withoutPrefix(() => prints[stream].call(console, line)),
    write: (stream, text) => void withoutPrefix(() => writes[stream].call(streamOf(stream), text)),
  };
}

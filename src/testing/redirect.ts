import { AsyncLocalStorage } from "node:async_hooks";
import { CONSOLE_METHODS, consoleWriting } from "../host/console.js";
import { hosts, type Stream } from "../host/host.js";
import { runsOf } from "../lifecycle/current.js";
import { exitError } from "../lifecycle/outcome.js";
import { exitRun } from "../lifecycle/shutdown.js";
import type { StandIn } from "./stand-in.js";

// The process's globals are replaced once, by versions that look at the async context. Code that
// `invoke` started reaches its stand-in; all other code reaches the real thing. They stay
// replaced, because a run's timers may outlive it.

type Method = (...args: never[]) => unknown;

const context = new AsyncLocalStorage<StandIn>();
const consoles = new WeakMap<StandIn, Record<string, Method>>();
let divertedExit: unknown;

/** Replaces a method for code inside a run. `original` is what it replaced. */
function divert(
  target: object,
  name: string,
  inside: (host: StandIn, args: never[], original: Method) => unknown,
): void {
  const methods = target as Record<string, Method>;
  const original = methods[name] as Method;
  const replacement = (...args: never[]) => {
    const host = context.getStore();
    const call = original.bind(target);
    return host ? inside(host, args, call) : call(...args);
  };
  methods[name] = Object.defineProperties(replacement, Object.getOwnPropertyDescriptors(original));
}

function consoleOf(host: StandIn): Record<string, Method> {
  if (!consoles.has(host))
    consoles.set(
      host,
      consoleWriting((...args) => host.write(...args)),
    );
  return consoles.get(host) as Record<string, Method>;
}

function divertConsole(): void {
  for (const name of CONSOLE_METHODS) {
    divert(console, name, (host, args) => consoleOf(host)[name]?.(...args));
  }
  divert(console, "write", (host, args) => {
    for (const chunk of args) host.write(1, chunk);
  });
}

function divertStream(stream: Stream, target: NodeJS.WriteStream, file: Bun.BunFile): void {
  const write = (host: StandIn, [chunk, ...rest]: unknown[]) => {
    const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : undefined;
    if (typeof chunk === "string") host.write(stream, Buffer.from(chunk, encoding));
    else if (chunk instanceof Uint8Array) host.write(stream, chunk);
    const done = [chunk, ...rest].at(-1);
    if (typeof done === "function") queueMicrotask(() => done());
    return true;
  };
  divert(target, "write", write);
  divert(target, "end", (host, args) => write(host, args) && target);
  divert(file, "write", (_host, [data]) => Bun.write(file, data as never));
  divert(file, "writer", (host) => ({
    write: (chunk: string | Uint8Array) => write(host, [chunk]) && Buffer.byteLength(chunk),
    flush: () => 0,
    end: () => 0,
  }));
}

function divertOutput(): void {
  divertConsole();
  divertStream(1, process.stdout, Bun.stdout);
  divertStream(2, process.stderr, Bun.stderr);
  divert(Bun, "write", async (host, args, original) => {
    const stream = ([undefined, Bun.stdout, Bun.stderr] as unknown[]).indexOf(args[0]);
    if (stream < 1) return original(...args);
    const data: unknown = args[1];
    const bytes = await (data instanceof Response ? data : new Blob([data as Blob].flat())).bytes();
    host.write(stream as Stream, bytes);
    return bytes.length;
  });
}

/** `reallyExit` is reached through a copy of `process.exit`, such as `node:process` exports. */
function divertExit(): void {
  for (const name of ["exit", "reallyExit"]) {
    divert(process, name, (host, [code]) => {
      const status = Number(code ?? host.exitCode);
      const { owner } = runsOf(host);
      if (owner) exitRun(owner, status);
      throw exitError(status);
    });
  }
  divertedExit = process.exit;
}

function divertProcess(): void {
  divert(process, "cwd", (host) => host.cwd());
  divert(process, "chdir", (host, [path]) => host.chdir(path as unknown as string));
  for (const name of ["text", "json", "bytes", "arrayBuffer", "stream"] as const) {
    divert(Bun.stdin, name, (host) => host.stdin()[name]());
  }
  // `exitCode` cannot be redefined on the real object, so the global becomes a view of it.
  const real = process;
  const own = (host: StandIn) => ({ exitCode: host.exitCode || undefined, env: host.env });
  globalThis.process = new Proxy(real, {
    get(_target, key) {
      const host = context.getStore();
      if (host && key === "stdin") return host.stdinStream();
      if (host && (key === "exitCode" || key === "env")) return own(host)[key];
      const value: unknown = Reflect.get(real, key);
      // The event emitter's methods are native, and need the real object as `this`.
      const isInherited =
        typeof value === "function" && !Object.hasOwn(real, key) && key !== "constructor";
      return isInherited ? value.bind(real) : value;
    },
    set(_target, key, value) {
      const host = context.getStore();
      if (!host || key !== "exitCode") return Reflect.set(real, key, value);
      host.exitCode = Number(value ?? 0);
      return true;
    },
  });
}

/** Under a test runner no `uncaughtException` listener is called, so timers catch for themselves. */
function divertTimers(): void {
  for (const name of ["setTimeout", "setInterval", "setImmediate", "queueMicrotask", "nextTick"]) {
    divert(
      name === "nextTick" ? process : globalThis,
      name,
      (host, [callback, ...rest], original) => {
        const crash = (error: unknown) => host.crash(error);
        const guarded = function (this: unknown, ...args: never[]) {
          try {
            const result = (callback as unknown as Method).apply(this, args);
            if (result instanceof Promise) result.catch(crash);
          } catch (error) {
            crash(error);
          }
        };
        return original(guarded as never, ...rest);
      },
    );
  }
}

/** Calls `work` with its output, environment and exit going to `host`. */
export function redirect<T>(host: StandIn, work: () => T): T {
  if (!divertedExit) {
    const outer = hosts.standIn;
    hosts.standIn = () => context.getStore() ?? outer?.();
    divertOutput();
    divertProcess();
    divertTimers();
  }
  // A `runMain` around the first call has since put the real one back.
  if (process.exit !== divertedExit) divertExit();
  return context.run(host, work);
}

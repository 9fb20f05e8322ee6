import { syncBuiltinESMExports } from "node:module";
import * as os from "node:os";
import type { Readable } from "node:stream";
import { HOMEDIR_WARNING } from "../../messages/testing.js";
import { currentHost, type Host, realHost } from "../host/host.js";
import { hold } from "./hold.js";
import { holdOutput } from "./output.js";
import {
  holdPatches,
  implementationOf,
  type Method,
  type MethodCall,
  type Patch,
} from "./patch.js";

// Under `invoke`, the process's globals look at the caller's context. Code that `invoke` started
// reaches its stand-in host, and all other code reaches the real thing.

/** What the globals need of a stand-in host. */
export interface StandInHost extends Host {
  homedir(): string;
  stdinStream(): Readable;
  /** Takes an error from one of the run's timers. */
  crash(error: unknown): void;
}

function standIn(): StandInHost | undefined {
  const host = currentHost();
  return host === realHost ? undefined : (host as StandInHost);
}

/**
 * Makes a patch that calls `act` for code under `invoke`, and the real method for all other code.
 */
function patch(
  target: object,
  name: string,
  act: (host: StandInHost, call: MethodCall) => unknown,
): Patch {
  const wrapper = (call: MethodCall) => {
    const host = standIn();
    return host ? act(host, call) : call.next();
  };
  return [target, name, wrapper];
}

/**
 * Wraps a timer's callback so that its error goes to the host. A test runner calls no
 * `uncaughtException` listener, so the run would not hear of the error otherwise.
 */
function catchInTimer(host: StandInHost, { args: [callback, ...rest], next }: MethodCall): unknown {
  const crash = (error: unknown) => host.crash(error);
  const guarded: Method = function (...args) {
    try {
      const result = (callback as Method).apply(this, args);
      if (result instanceof Promise) result.catch(crash);
    } catch (error) {
      crash(error);
    }
  };
  return next([guarded, ...rest]);
}

const osModule = process.getBuiltinModule("node:os");

/** A test that has replaced `os.homedir` with a spy keeps its own answer. */
function homedir(host: StandInHost, { below, next }: MethodCall): unknown {
  return implementationOf(below) ? next() : host.homedir();
}

function listPatches(): Patch[] {
  const timers = ["setTimeout", "setInterval", "setImmediate", "queueMicrotask"];
  const reads = ["text", "json", "bytes", "arrayBuffer", "stream"] as const;
  return [
    patch(process, "cwd", (host) => host.cwd()),
    patch(process, "chdir", (host, { args }) => host.chdir(args[0] as string)),
    patch(osModule, "homedir", homedir),
    ...reads.map((name) => patch(Bun.stdin, name, (host) => host.stdin()[name]())),
    ...timers.map((name) => patch(globalThis, name, catchInTimer)),
    patch(process, "nextTick", catchInTimer),
  ];
}

/**
 * Points named imports of `homedir` at the kit's wrapper. `import { homedir } from "node:os"` keeps
 * the original function even after the module's property has changed.
 */
function updateHomedirImports(original: unknown): void {
  if (os.homedir === original) syncBuiltinESMExports();
  if (os.homedir !== original) return;
  try {
    // `syncBuiltinESMExports` does nothing on Bun 1.4.5, so fall back to mocking the module.
    const { mock } = process.getBuiltinModule("bun:test") as typeof import("bun:test");
    mock.module("node:os", () => ({ ...osModule, default: osModule }));
  } catch {
    // `homedir` is then unchanged, so the next line warns.
  }
  if (os.homedir === original) realHost.print(2, HOMEDIR_WARNING);
}

/**
 * Replaces the global `process` with a proxy, because `exitCode` cannot be redefined on the real
 * object.
 */
function replaceProcess(): void {
  const real = process;
  globalThis.process = new Proxy(real, {
    get(_target, key) {
      const host = standIn();
      if (host && key === "stdin") return host.stdinStream();
      if (host && key === "exitCode") return host.exitCode || undefined;
      if (host && key === "env") return host.env;
      const value: unknown = Reflect.get(real, key);
      // The event emitter's methods are native, and need the real object as `this`.
      const isInherited =
        typeof value === "function" && !Object.hasOwn(real, key) && key !== "constructor";
      return isInherited ? value.bind(real) : value;
    },
    set(_target, key, value) {
      const host = standIn();
      if (!host || key !== "exitCode") return Reflect.set(real, key, value);
      host.exitCode = Number(value ?? 0);
      return true;
    },
  });
}

/** Has the globals serve stand-in hosts. It is never undone, because a run's timers may outlive it. */
export function serveStandIns(): void {
  const original = osModule.homedir;
  holdOutput();
  holdPatches("standIn", listPatches);
  hold("standInProcess", () => {
    updateHomedirImports(original);
    // Bun makes its `$` at the first use, and keeps the `process.env` of that moment for good.
    void Bun.$;
    replaceProcess();
    return () => {};
  });
}

import type { Level } from "../command/level.js";
import { lazy } from "../lazy.js";
import type { Frame, Run } from "./run.js";
import type { Context } from "./types.js";

function defer(run: Run, frame: Frame, action: () => unknown, name = action?.name): void {
  if (typeof action !== "function") throw new TypeError("defer() needs a function");
  run.hold(frame, { name: (m) => m.deferredTask(name), action });
}

function use<T>(run: Run, frame: Frame, resource: T): T {
  if (resource === null || resource === undefined) return resource;
  const methods = resource as Partial<Disposable & AsyncDisposable>;
  const dispose = methods[Symbol.asyncDispose] ?? methods[Symbol.dispose];
  if (!dispose) throw new TypeError("use() needs a disposable; give other releases to defer()");
  defer(run, frame, () => dispose.call(resource), resource.constructor?.name ?? "");
  return resource;
}

function resources(run: Run): ReturnType<typeof lazy.resources> {
  // First, so that no signal can fall between making a resource and holding it.
  run.listen();
  return lazy.resources();
}

/** What a hook receives. Whatever it defers is released with `frame`. */
export function contextOf(run: Run, frame: Frame): Context {
  const { chain, path } = run.leaf as Level;
  return {
    ...frame.inputs,
    state: frame.state,
    command: { root: (chain[0] as Level).command, path: path.slice(1) },
    get signal() {
      return run.signal;
    },
    defer: (action) => defer(run, frame, action),
    use: (resource) => use(run, frame, resource),
    tempDir: async () => resources(run).tempDir(run, frame),
    spawn: (argv, options) => resources(run).spawn(run, frame, argv, options) as never,
    deferCommand: (argv) => resources(run).deferCommand(run, frame, argv),
    exit: (code) => run.exit(code ?? run.host.exitCode),
  };
}

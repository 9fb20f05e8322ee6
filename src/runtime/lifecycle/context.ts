import type {
  CleanupCommandOptions,
  Resources,
  TempDirOptions,
} from "../../core/command/context.js";
import type { Level } from "../../core/command/level.js";
import type { Context } from "../../core/command/types.js";
import { lazy } from "../../lazy.js";
import { asOwner, type Owner } from "./owner.js";
import type { Frame, Run } from "./run.js";
import type { Scope } from "./scope.js";
import { exitRun } from "./shutdown.js";

function defer(owner: Owner, release: () => unknown, name = release?.name): void {
  if (typeof release !== "function") throw new TypeError("defer() needs a function");
  owner.run.trapSignals();
  const action = () => asOwner({ ...owner, isCleanup: true }, release);
  owner.scope.add({ name: (m) => m.deferredTask(name), action });
}

function use<T>(owner: Owner, resource: T): T {
  if (resource === null || resource === undefined) return resource;
  const methods = resource as Partial<Disposable & AsyncDisposable>;
  const dispose = methods[Symbol.asyncDispose] ?? methods[Symbol.dispose];
  if (!dispose) throw new TypeError("use() needs a disposable; give other releases to defer()");
  defer(owner, () => dispose.call(resource), resource.constructor?.name ?? "");
  return resource;
}

/** `defer`, `spawn` and the other functions that register a resource with `owner`. */
export function resourcesOf(owner: Owner): Resources {
  const load = () => {
    // Trap signals first, so that a signal cannot end the process between making a resource and
    // registering it.
    owner.run.trapSignals();
    return lazy.resources();
  };
  return {
    defer: (action) => defer(owner, action),
    use: (resource) => use(owner, resource),
    tempDir: async (options?: TempDirOptions) => load().tempDir(owner, options),
    spawn: ((argv, options) => load().spawn(owner, argv, options)) as Resources["spawn"],
    deferCommand: (argv, options?: CleanupCommandOptions) =>
      load().deferCommand(owner, argv, options),
    rollback: (undo) => load().rollback(owner, undo),
    rollbackCommand: (argv, options?: CleanupCommandOptions) =>
      load().rollbackCommand(owner, argv, options),
  };
}

/** What a hook of `frame` receives. Whatever it defers is released with `scope`. */
export function contextOf(run: Run, frame: Frame, scope: Scope): Context {
  const leaf = run.leaf as Level;
  const { chain, path } = leaf;
  const { quiet, verbose } = run.info.builtins;
  return {
    ...frame.inputs,
    state: frame.state,
    command: { root: (chain[0] as Level).command, path: path.slice(1) },
    get signal() {
      return run.abortSignal();
    },
    ...resourcesOf({ run, scope }),
    ask: frame.ask as Context["ask"],
    get canAsk() {
      run.info.wasCanAskRead = true;
      return lazy.validation().canAsk(run.info);
    },
    verbosity: quiet ? "quiet" : verbose ? "verbose" : "normal",
    help: () => lazy.render().helpText(run.info, leaf),
    exit: (code) => exitRun(run, code ?? run.info.host.exitCode),
  };
}

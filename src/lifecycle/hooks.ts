import type { Level } from "../command/level.js";
import { lazy } from "../lazy.js";
import type { Inputs } from "../resolve/types.js";
import type { Frame, Run } from "./run.js";
import type { Task } from "./tasks.js";
import type { CleanupContext, Context } from "./types.js";

type State = Record<string, unknown>;

function disposerOf(resource: Partial<Disposable & AsyncDisposable>): () => unknown {
  const dispose = resource[Symbol.asyncDispose] ?? resource[Symbol.dispose];
  if (!dispose) throw new TypeError("use() needs a disposable; give other releases to defer()");
  return () => dispose.call(resource);
}

function createContext(run: Run, frame: Frame, inputs: Inputs, state: State): Context {
  const leaf = run.leaf as Level;
  const hold = (task: Task) => run.hold(frame, task);
  const resources = () => {
    // First, so that no signal can fall between making a resource and holding it.
    run.listen();
    return lazy.resources();
  };
  return {
    ...inputs,
    state,
    command: { root: (leaf.ancestors[0] ?? leaf).command, path: leaf.path.slice(1) },
    get signal() {
      return run.signal;
    },
    defer(action) {
      if (typeof action !== "function") throw new TypeError("defer() needs a function");
      hold({ name: (m) => m.deferredTask(action.name), action });
    },
    use(resource) {
      const name = resource?.constructor?.name ?? "";
      if (resource) hold({ name: (m) => m.deferredTask(name), action: disposerOf(resource) });
      return resource;
    },
    tempDir: async () => resources().tempDir(run, hold),
    spawn: (argv, options) => resources().spawn(run, hold, argv, options) as never,
    deferCommand: (argv) => resources().deferCommand(run, hold, argv),
    exit: (code = run.host.exitCode) => run.exit(code),
  };
}

/**
 * All of a run's commands share one state, so that each sees the others' changes. Only when a key
 * would be overwritten does the descendant get a copy: its ancestor must keep what it made.
 */
function mergeState(state: State, returned: unknown): State {
  if (typeof returned !== "object" || returned === null) return state;
  if (Object.keys(state).length === 0 && returned.constructor !== Object) return returned as State;
  const overwrites = Object.keys(returned).some((key) => key in state);
  return overwrites ? { ...state, ...returned } : Object.assign(state, returned);
}

/** Enters each command from the root down, and then runs the last. Stops if the run is ending. */
export async function runHooks(run: Run, chain: readonly Level[], all: Inputs[]): Promise<void> {
  let state: State = run.session?.state ?? {};
  for (const [depth, level] of chain.entries()) {
    if (run.ending.phase !== "running") return;
    const { command } = level;
    const isEntered = run.session && level.ancestors.length === 0;
    let ownState = state;
    const contextIn = (frame: Frame) => createContext(run, frame, all[depth] as Inputs, ownState);
    const cleanupContext = (): CleanupContext =>
      Object.assign(contextIn(frame), { outcome: run.ending.outcome });
    const frame: Frame = {
      held: [],
      onError:
        command.onError && ((error, own) => command.onError?.(error, contextIn(own) as never)),
    };
    run.frames.push(frame);
    if (command.cleanup && !isEntered) {
      run.listen();
      frame.cleanup = {
        name: (m) => m.cleanupTask(level.path.join(" ")),
        action: () => command.cleanup?.(cleanupContext() as never),
      };
    }
    if (command.setup && !isEntered) {
      state = ownState = mergeState(state, await command.setup(contextIn(frame) as never));
    }
    frame.context = contextIn(frame);
    if (level === run.leaf && run.ending.phase === "running") {
      await command.run?.(frame.context as never);
    }
  }
}

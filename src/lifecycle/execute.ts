import { route } from "../argv/route.js";
import { type Scan, startScan } from "../argv/scan.js";
import { type Level, rootLevel } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { andThen } from "../parsers/spec.js";
import { resolveArgs } from "../resolve/resolve.js";
import type { Values } from "../resolve/types.js";
import { inputsOf } from "../resolve/values.js";
import { contextOf } from "./context.js";
import type { Frame, Run } from "./run.js";
import { nextTurn } from "./waiter.js";

type State = Frame["state"];

/**
 * All of a run's commands share one state, so that each sees the others' changes. Only when a key
 * would be overwritten does the descendant get a copy: its ancestor must keep what it made.
 */
function mergeState(state: State, returned: unknown): State {
  if (typeof returned !== "object" || returned === null) return state;
  // An instance of a class must stay one, or its methods would be lost.
  if (returned.constructor !== Object)
    return Object.keys(state).length
      ? Object.assign(returned, { ...state, ...returned })
      : (returned as State);
  const overwrites = Object.keys(returned).some((key) => key in state);
  return overwrites ? { ...state, ...returned } : Object.assign(state, returned);
}

/** Enters each command from the root down, and runs the last. It stops if the run is ending. */
function enter(run: Run, leaf: Level, values: Values, above?: Frame): unknown {
  if (run.ending.phase !== "running") return undefined;
  if (above?.level === leaf) return leaf.command.run?.(contextOf(run, above) as never);

  const level = leaf.chain[run.frames.length] as Level;
  const { command } = level;
  // In a REPL line the root is already entered: its `setup` and `cleanup` are the session's.
  const isNew = !run.session || level.path.length > 1;
  const state = (above ?? run.session)?.state ?? {};
  const needsCleanup = isNew && command.cleanup !== undefined;
  const frame: Frame = { level, inputs: inputsOf(level, values), state, held: [], needsCleanup };
  run.frames.push(frame);
  if (needsCleanup) run.listen();
  if (!isNew || !command.setup) return enter(run, leaf, values, frame);
  return Promise.resolve(command.setup(contextOf(run, frame) as never)).then((returned) => {
    frame.state = mergeState(state, returned);
    const next = () => enter(run, leaf, values, frame);
    // A signal that came while `setup` was busy must be heard before the next hook starts.
    return run.hasWork ? nextTurn().then(next) : next();
  });
}

/** Prints the version or the help. No hook runs. */
function answer(run: Run, leaf: Level, { builtins, topic }: Scan): unknown {
  const { version } = leaf;
  if (builtins.help || !builtins.version) return lazy.output().printHelp(run, leaf, topic ?? []);
  const print = (text: string) => run.host.print(1, String(text));
  return andThen(typeof version === "function" ? version() : version, print);
}

function withoutAncestors(leaf: Level): Level {
  const chain: Level[] = [];
  chain.push({ ...leaf, chain, inherited: [], all: leaf.args, hasChecks: false });
  return chain[0] as Level;
}

/**
 * Routes the words, and then answers help or version, or else resolves the arguments and runs the
 * hooks. It returns a promise only if something had to be waited for.
 */
export function execute(
  run: Run,
  root: AnyCommand,
  words: readonly string[],
  top?: Level,
): unknown {
  const scan = startScan(words, run.builtins);
  top ??= rootLevel(root, { help: true, config: !!run.options.config });
  return andThen(route(top, scan), (chosen: Level) => {
    run.leaf = chosen;
    const { help, version } = scan.builtins;
    const isBareGroup = chosen.routes.size > 0 && !chosen.command.run && !scan.problems.length;
    if (help || version || scan.topic || isBareGroup) return answer(run, chosen, scan);
    const leaf = chosen.command["~alone"] ? withoutAncestors(chosen) : chosen;
    return andThen(resolveArgs(run, leaf, scan), (values: Values) => enter(run, leaf, values));
  });
}

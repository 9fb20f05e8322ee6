import { route } from "../argv/route.js";
import { type Scan, startScan } from "../argv/scan.js";
import { type Level, rootLevel } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";
import { andThen } from "../parsers/spec.js";
import { resolveArgs } from "../resolve/resolve.js";
import { inputsOf } from "../resolve/values.js";
import { contextOf } from "./context.js";
import type { Frame, Run } from "./run.js";

type State = Frame["state"];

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

/** Prints the version or the help. No hook runs. */
function answer(run: Run, leaf: Level, { builtins, topic }: Scan): unknown {
  const { version } = leaf;
  if (builtins.help || !builtins.version) return lazy.output().printHelp(run, leaf, topic ?? []);
  const print = (text: string) => run.host.print(1, String(text));
  return andThen(typeof version === "function" ? version() : version, print);
}

/** Routes the words from `top`, and then answers help or version, or else resolves and runs. */
export async function executeFrom(
  run: Run,
  top: Level,
  words: readonly string[],
): Promise<unknown> {
  const scan = startScan(words);
  let leaf = await route(top, scan);
  const { builtins } = scan;
  const { command } = leaf;
  run.leaf = leaf;
  run.builtins = { ...run.builtins, ...builtins };
  const isBareGroup = leaf.routes.size > 0 && !command.run && scan.problems.length === 0;
  if (builtins.help || builtins.version || scan.topic || isBareGroup)
    return answer(run, leaf, scan);

  if (command["~alone"]) leaf = withoutAncestors(leaf);
  const values = await resolveArgs(run, leaf, scan);
  let state: State = run.session?.state ?? {};
  for (let depth = 0; depth < leaf.chain.length && run.ending.phase === "running"; depth++) {
    const level = leaf.chain[depth] as Level;
    const isEntered = run.session !== undefined && level.path.length === 1;
    const { setup, cleanup } = level.command;
    const frame: Frame = { level, inputs: inputsOf(level, values), state, held: [], isEntered };
    run.frames.push(frame);
    if (cleanup) run.listen();
    if (setup && !isEntered) {
      state = mergeState(state, await setup.call(level.command, contextOf(run, frame) as never));
      frame.state = state;
    }
    // Exactly one `run` fires, and only if nothing ended the run during `setup`.
    if (level === leaf && run.ending.phase === "running") {
      return command.run?.(contextOf(run, frame) as never);
    }
  }
  return undefined;
}

function withoutAncestors(leaf: Level): Level {
  const chain: Level[] = [];
  chain.push({ ...leaf, chain, inherited: [], all: leaf.args });
  return chain[0] as Level;
}

/** {@link executeFrom} the root of a tree. */
export function execute(run: Run, root: AnyCommand, words: readonly string[]): Promise<unknown> {
  return executeFrom(run, rootLevel(root, { help: true, config: !!run.options.config }), words);
}

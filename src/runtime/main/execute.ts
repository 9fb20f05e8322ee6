import { nextTurn } from "../../async.js";
import { wereDashesDropped } from "../../core/argv/dropped.js";
import { route } from "../../core/argv/route.js";
import { type Scan, startScan } from "../../core/argv/scan.js";
import { BUILTINS } from "../../core/command/builtins.js";
import { type Level, rootLevel } from "../../core/command/level.js";
import type { AnyCommand, Context } from "../../core/command/types.js";
import { resolveArgs } from "../../core/resolve/resolve.js";
import type { Call, Values } from "../../core/resolve/types.js";
import { inputsOf, isCopyable } from "../../core/resolve/values.js";
import { lazy } from "../../lazy.js";
import { contextOf } from "../lifecycle/context.js";
import { asOwner } from "../lifecycle/owner.js";
import type { Frame, Run } from "../lifecycle/run.js";
import type { Collector, Deliver } from "../results/deliver.js";

/** Where to start, for a call that does not begin at the root or whose root is already entered. */
export interface Start {
  /** The level to start routing from, instead of the root. */
  readonly level?: Level;
  /**
   * The root command's frame in an outer run. The root's `setup` and `cleanup` are not run again.
   */
  readonly root?: Frame | undefined;
}

type State = Frame["state"];

/**
 * Merges the value that a `setup` hook returned into the state. All of a run's commands share one
 * state object, so that each sees the others' changes. If a key would be overwritten, the
 * subcommand gets a copy instead, because the ancestor's `cleanup` still needs its own value.
 */
function mergeState(state: State, returned: unknown): State {
  if (typeof returned !== "object" || returned === null) return state;
  const isPlain = isCopyable(returned);
  const overwrites = Object.keys(returned).some((key) => key in state);
  if (isPlain && !overwrites && Object.isExtensible(state)) return Object.assign(state, returned);
  if (isCopyable(state)) {
    if (isPlain) return { ...state, ...returned };
    if (Reflect.ownKeys(state).length === 0) return returned as State;
  }
  // A copy of a class instance would lose its methods, getters and private fields.
  return lazy.validation().joinState(state, returned as State);
}

/** Enters each command from the root down, and runs the last. It stops if the run is ending. */
async function enter(
  run: Run,
  call: Call,
  values: Values,
  root?: Frame,
  deliver?: Deliver,
): Promise<void> {
  const { leaf } = call;
  let state = root?.state ?? {};
  const callHook = ({ scope, context }: Frame, hook: (context: Context) => unknown) =>
    asOwner({ run, scope }, () => hook(context(scope)));
  for (const level of leaf.chain) {
    if (run.ending.phase !== "running") return;
    const { command } = level;
    const frame: Frame = {
      level,
      inputs: inputsOf(level, values),
      state,
      scope: run.newScope(),
      isOwn: !root || level.path.length > 1,
      ask: (key, question) =>
        lazy.validation().askFor(call, values, run.frames, level, key, question),
      context: (scope) => contextOf(run, frame, scope),
    };
    run.frames.push(frame);
    if (frame.isOwn && command.cleanup) run.trapSignals();
    if (frame.isOwn && command.setup) {
      state = mergeState(state, await callHook(frame, (context) => command.setup?.(context)));
      frame.state = state;
      // A signal that came while `setup` was busy must be delivered before the next hook starts.
      if (run.untrapSignals) await nextTurn();
    }
    if (level === leaf && run.ending.phase === "running") {
      const returned = await callHook(frame, (context) => command.run?.(context));
      // If `run` is a generator, its body runs only during delivery. Deliver in the command's
      // context, so that the command owns whatever the generator starts.
      if (deliver) await callHook(frame, () => deliver(returned));
    }
  }
}

/** Prints the version or the help. No hook runs. */
async function printInfo({ info }: Run, leaf: Level, scan: Scan): Promise<void> {
  const { builtins, topic } = scan;
  const { version } = leaf;
  if (builtins.help || !builtins.version) return lazy.render().printHelp(info, leaf, topic ?? []);
  info.host.print(1, String(typeof version === "function" ? await version() : version));
  if (scan.words.length > 1) lazy.render().warnNotRun(info, leaf, scan);
}

function withoutAncestors(leaf: Level): Level {
  const chain: Level[] = [];
  chain.push({ ...leaf, chain, inherited: [], all: leaf.args, hasChecks: false });
  return chain[0] as Level;
}

/**
 * Whether a leading `--`, which Bun drops, could have sent the words to a `rest` argument of the
 * top command or of a `defaultCommand`.
 */
function couldReachRest(top: Level, chosen: Level, scan: Scan): boolean {
  if (scan.words.length === 0) return false;
  if (top.rest || (scan.unnamed && chosen.rest)) return true;
  return top.command.defaultCommand !== undefined && scan.hasUnknownCommand === true;
}

/**
 * Routes `argv`, by default the process's own. Then it prints help or version, or else resolves
 * the arguments and runs the hooks.
 */
export function execute(
  run: Run,
  command: AnyCommand,
  argv: readonly string[] | undefined,
  start: Start = {},
): Promise<void> {
  return asOwner({ run, scope: run.scope }, () => routeAndEnter(run, command, argv, start));
}

async function routeAndEnter(
  run: Run,
  command: AnyCommand,
  argv: readonly string[] | undefined,
  { level, root }: Start,
): Promise<void> {
  const { info } = run;
  const { config, messages } = info.options;
  const inherited = { ...info.builtins };
  let scan = startScan(argv ?? process.argv.slice(2), info.builtins);
  const top = level ?? rootLevel(command, { help: true, config: !!config, messages });
  // Await only a real promise, so that a program's first hook can start before `runMain` returns.
  const routed = route(top, scan);
  let chosen = routed instanceof Promise ? await routed : routed;
  if (!argv && couldReachRest(top, chosen, scan) && (await wereDashesDropped())) {
    const restored = startScan(["--", ...scan.words]);
    const reached = await route(top, restored);
    if (reached.rest) {
      [scan, chosen] = [restored, reached];
      // After the restored `--`, a word such as `--no-color` belongs to the rest argument. Forget
      // the built-in flags that the first scan found.
      for (const { name } of BUILTINS) if (!inherited[name]) delete info.builtins[name];
    }
  }
  run.leaf = chosen;
  run.scan = scan;
  info.isParsed = true;
  const { help, version } = scan.builtins;
  const isBareGroup = chosen.routes.size > 0 && !chosen.command.run && !scan.problems.length;
  const isAsked = help || version || scan.topic;
  if (isBareGroup && !isAsked && scan.given.size > 0)
    await lazy.validation().checkGroupCall({ info, leaf: chosen, scan });
  if (isAsked || isBareGroup) return printInfo(run, chosen, scan);

  return runChosen(run, chosen, scan, { root });
}

/** Resolves the arguments of the command that `scan` led to, and runs the hooks. */
export async function runChosen(
  run: Run,
  chosen: Level,
  scan: Scan,
  { root, collector }: Pick<Start, "root"> & { readonly collector?: Collector },
): Promise<void> {
  const { info } = run;
  const { output, meta } = chosen.command;
  const deliver = output ? lazy.results().prepareOutput(run, chosen, scan, collector) : undefined;
  if (run.shutdown.children === "all") lazy.resources().adoptAllChildren(run);
  const leaf = chosen.command["~alone"] ? withoutAncestors(chosen) : chosen;
  const call = { info, leaf, scan, rootInputs: root?.inputs };
  const resolved = resolveArgs(call);
  const values = resolved instanceof Promise ? await resolved : resolved;
  if (meta.effect === "destroy") await lazy.results().confirmEffect(info, leaf, values);
  await enter(run, call, values, root, deliver);
}

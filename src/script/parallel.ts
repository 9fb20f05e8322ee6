import { CancelledError } from "../errors.js";
import { announceOutput } from "../system/process/next-output.js";
import { directOutput, holdOutput } from "../system/process/output.js";
import { combine, type StepFunction } from "./attempt.js";
import { markAnnotated, openGroup } from "./ci.js";
import { currentCaller, signalOf } from "./context.js";
import { Prefixer } from "./prefix.js";
import { runStep } from "./step.js";
import { checkAtLeast, quoted, textOf } from "./text.js";

/** Options of `parallel`. */
export interface ParallelOptions {
  /** The most steps that run at once. Default: all. */
  readonly limit?: number;
  /** Lets the others finish after one has failed, and reports every failure. */
  readonly keepGoing?: boolean;
  /** Has the first step that finishes end the others, as a dev runner needs. Only its value is given. */
  readonly race?: boolean;
}

/** The steps of `parallel`, by name. */
type Steps = Record<string, StepFunction<unknown>>;

/** What `parallel` gives: each step's value, by name. */
type StepValues<All extends Steps> = { [Name in keyof All]: Awaited<ReturnType<All[Name]>> };

/** Whether these options ask for a race. A plain `ParallelOptions` counts as not asking. */
type IsRace<Options> = Options extends { readonly race: infer Race }
  ? true extends Race
    ? true
    : false
  : false;

/**
 * Runs steps side by side, and gives their values by name. Each line of their output carries its
 * step's name. The first failure cancels the others, and is thrown once they have cleaned up.
 */
export function parallel<
  All extends Steps,
  const Options extends ParallelOptions = { race: false },
>(
  steps: All,
  options?: Options,
): Promise<IsRace<Options> extends true ? Partial<StepValues<All>> : StepValues<All>>;
export async function parallel(
  steps: Steps,
  { limit = Infinity, keepGoing = false, race = false }: ParallelOptions = {},
): Promise<Record<string, unknown>> {
  checkAtLeast("limit", limit, 1);
  const site = new Error();
  const parent = currentCaller();
  const { info } = parent.run;
  const outside = signalOf(parent);
  const cancel = new AbortController();
  const signal = outside ? AbortSignal.any([outside, cancel.signal]) : cancel.signal;
  const names = Object.keys(steps);
  const above = parent.prefixer;
  const title = quoted(info, names.join(", "));
  const group = above || names.length === 0 ? undefined : openGroup(info, title);
  announceOutput();
  // Never released, because a step's timers may outlive it.
  holdOutput();
  const output = { host: info.host, ...directOutput() };
  const leaveScope = parent.scope.add({ action: () => group?.close() });

  const values = new Map<string, unknown>();
  const failures = new Map<string, unknown>();
  const labelOf = (name: string) => (above ? `${above.label} › ` : "") + quoted(info, name);
  const width = Math.max(0, ...names.map((name) => Bun.stringWidth(labelOf(name))));
  const runOne = async (name: string, index: number) => {
    const prefixer = new Prefixer(info, output, { label: labelOf(name), width, index });
    const sibling = { prefixer, signal, isFolded: group?.isFolded === true };
    const work = steps[name] as StepFunction<unknown>;
    try {
      values.set(name, await runStep(name, work, {}, site, sibling));
      if (race) cancel.abort(new CancelledError());
    } catch (error) {
      if (error !== signal.reason || !signal.aborted) failures.set(quoted(info, name), error);
      if (race || !keepGoing) cancel.abort(new CancelledError());
    }
  };
  const queue = names.entries();
  const worker = async () => {
    for (const [index, name] of queue) if (!signal.aborted) await runOne(name, index);
  };
  await Promise.all(Array.from({ length: Math.min(limit, names.length) }, worker));
  await group?.flush();
  group?.close();
  leaveScope();

  outside?.throwIfAborted();
  const errors = [...failures.values()];
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1)
    throw markAnnotated(combine(textOf(info).stepsFailed([...failures.keys()]), errors));
  const finished = names.filter((name) => values.has(name));
  return Object.fromEntries(finished.map((name) => [name, values.get(name)]));
}

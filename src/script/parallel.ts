import { CancelledError } from "../errors.js";
import { directOutput, holdOutput, withoutPrefix } from "../process/output.js";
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
}

/**
 * Runs steps side by side, and gives their values by name. Each line of their output carries its
 * step's name. The first failure cancels the others, and is thrown once they have cleaned up.
 */
export async function parallel<Steps extends Record<string, StepFunction<unknown>>>(
  steps: Steps,
  { limit = Infinity, keepGoing = false }: ParallelOptions = {},
): Promise<{ [Name in keyof Steps]: Awaited<ReturnType<Steps[Name]>> }> {
  checkAtLeast("limit", limit, 1);
  const site = new Error();
  const parent = currentCaller();
  const { settings } = parent.run;
  const outside = signalOf(parent);
  const cancel = new AbortController();
  const signal = outside ? AbortSignal.any([outside, cancel.signal]) : cancel.signal;
  const names = Object.keys(steps);
  const above = parent.prefixer;
  // Never released, because a step's timers may outlive it.
  holdOutput();
  const output = { host: settings.host, ...directOutput() };
  const title = quoted(settings, names.join(", "));
  const group = above || names.length === 0 ? undefined : openGroup(settings, title);
  const leaveScope = parent.scope.hold({ action: () => group?.close() });

  const values = new Map<string, unknown>();
  const failures = new Map<string, unknown>();
  const runOne = async (name: string) => {
    const own = quoted(settings, name);
    const prefixer = new Prefixer(output, above ? `${above.label} › ${own}` : own);
    const sibling = { prefixer, signal, isFolded: group?.isFolded === true };
    const work = steps[name] as StepFunction<unknown>;
    try {
      values.set(name, await runStep(name, work, {}, site, sibling));
    } catch (error) {
      if (error !== signal.reason || !signal.aborted) failures.set(own, error);
      if (!keepGoing) cancel.abort(new CancelledError());
    }
  };
  const queue = names.values();
  const worker = async () => {
    for (const name of queue) if (!signal.aborted) await runOne(name);
  };
  await Promise.all(Array.from({ length: Math.min(limit, names.length) }, worker));
  withoutPrefix(() => group?.close());
  leaveScope();

  outside?.throwIfAborted();
  const errors = [...failures.values()];
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1)
    throw markAnnotated(combine(textOf(settings).stepsFailed([...failures.keys()]), errors));
  return Object.fromEntries(names.map((name) => [name, values.get(name)])) as Awaited<
    ReturnType<typeof parallel<Steps>>
  >;
}

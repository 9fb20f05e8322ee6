import type { Running } from "../core/render/thrown.js";
import type { Scope } from "../runtime/lifecycle/scope.js";
import type { Release } from "../system/process/hold.js";
import type { Caller } from "./context.js";

/** A command, job or `waitFor` that is in progress. */
export interface Work {
  readonly isJob: boolean;
  /** What a report says of it at this moment. */
  describe(): Running;
}

/** What goes on in a step or run, and in the steps inside it. */
export interface Activity {
  readonly running: Set<Work>;
  /** Grows whenever a command starts or ends. */
  events: number;
  /** The step's own command that ended last. `place` stands for its template in the script. */
  last?: { readonly place: unknown; describe(): Running };
}

/** How many commands a report names. A step may run hundreds side by side. */
const MOST_NAMED = 5;

const activities = new WeakMap<Scope, Activity>();

/** The activity of the step or run that has this scope. */
export function activityOf(scope: Scope): Activity {
  const activity = activities.get(scope) ?? { running: new Set(), events: 0 };
  activities.set(scope, activity);
  return activity;
}

/**
 * What is running in a step now, for its report. Commands come before jobs. Between two commands, as in
 * a loop that polls, the last command stands for them.
 */
export function runningIn(scope: Scope): Running[] {
  const { running, last } = activityOf(scope);
  const all = [...running].sort((a, b) => Number(a.isJob) - Number(b.isJob));
  const isBetween = last && all.every(({ isJob }) => isJob);
  return [...(isBetween ? [last] : []), ...all].slice(0, MOST_NAMED).map((work) => work.describe());
}

/** The caller's activity, and those of the steps and the run around it. */
function activitiesAround({ scope, attempt }: Caller): Activity[] {
  return [activityOf(scope), ...(attempt ? activitiesAround(attempt.parent) : [])];
}

/** Lists work as running, until the returned function is called. */
export function noteRunning(caller: Caller, work: Work): Release {
  const all = activitiesAround(caller);
  for (const { running } of all) running.add(work);
  return () => {
    for (const { running } of all) running.delete(work);
  };
}

/** Records that a command has started or ended. */
export function noteEvent(caller: Caller): void {
  for (const activity of activitiesAround(caller)) activity.events++;
}

import type { Caller } from "./context.js";
import { unstarted } from "./forgotten.js";
import { jobsOf } from "./job.js";
import { quotedCommand, textOf } from "./text.js";
import { warn } from "./warnings.js";

/** How many items of a list are looked at. A step may return a great deal of data. */
const MOST_ITEMS = 1000;
/** How deep inside lists and objects a command or job is looked for. */
const DEEPEST = 2;

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value.slice(0, MOST_ITEMS);
  if (value instanceof Set || value instanceof Map) return [...value.values().take(MOST_ITEMS)];
  if (!(value instanceof Object) || Object.getPrototypeOf(value) !== Object.prototype) return [];
  // Reading the descriptors calls none of the script's getters.
  const keys = Object.keys(value).slice(0, MOST_ITEMS);
  return keys.map((key) => Object.getOwnPropertyDescriptor(value, key)?.value);
}

/** A value, and the values inside it. */
function flatten(value: unknown, depth = 0): unknown[] {
  const items = depth < DEEPEST ? itemsOf(value) : [];
  return [value, ...items.flatMap((item) => flatten(item, depth + 1))];
}

/** Warns if a step's value holds commands that never ran, or a job that ends with the step. */
export function warnOfReturnedWork(caller: Caller, title: string, value: unknown): void {
  const { info } = caller.run;
  const m = textOf(info);
  const values = flatten(value);
  const requests = values.flatMap((each) => unstarted.get(each as object) ?? []);
  for (const each of values) unstarted.delete(each as object);
  if (requests[0]) {
    const first = quotedCommand(info, requests[0].parts);
    warn(info, m.commandsNeverRan(title, first, requests.length));
  }
  for (const { job, execution } of jobsOf(caller.scope)) {
    if (values.includes(job)) warn(info, m.jobEndsWithStep(title, execution.checker.shown()));
  }
}

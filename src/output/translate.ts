import type { Run } from "../lifecycle/run.js";
import { currentRun } from "../process/host.js";
import { type CoreMessages, coreMessages } from "./messages/core.js";

/** An English table, with the strings that the run's `messages` option replaces. */
export function translate<Table extends object>(english: Table, run = currentRun()): Table {
  const own = run?.options.messages;
  if (!own) return english;
  return { ...english, ...Object.fromEntries(Object.entries(own).filter(([, v]) => v != null)) };
}

/** The core's strings, in the run's language. */
export function messages(run?: Run): CoreMessages {
  return translate(coreMessages, run);
}

import type { Run } from "../lifecycle/run.js";
import { currentRun } from "../process/host.js";
import { type CoreMessages, coreMessages } from "./messages/core.js";

/** An English table, with the strings that `own` replaces: by default, the run's `messages`. */
export function translate<Table extends object>(
  english: Table,
  own: object | undefined = currentRun()?.options.messages,
): Table {
  if (!own) return english;
  return { ...english, ...Object.fromEntries(Object.entries(own).filter(([, v]) => v != null)) };
}

/** The core's strings, in the run's language. */
export function messages(run?: Run): CoreMessages {
  return translate(coreMessages, run?.options.messages);
}

import type { AnyCommand } from "../../core/command/types.js";
import type { MainOptions } from "../lifecycle/run.js";

/** Receives the arguments of `runMain`, which then does not run the command. */
export type Inspector = (command: AnyCommand, options: MainOptions) => Promise<void>;

interface Inspection {
  inspect?: Inspector | undefined;
}

// These globals are set while the `curtaincall` executable imports a program. The executable and
// the program may use different releases of the kit, so the names never change. The first release
// looks for `inspect` on its shared `hosts` object.
const CURRENT = Symbol.for("curtaincall.inspection");
const FIRST_RELEASE = Symbol.for("curtaincall.hosts");
const globals = globalThis as unknown as Record<symbol, Inspection | undefined>;

/** The inspector, if the program is being looked at and must not run. */
export function currentInspector(): Inspector | undefined {
  return (globals[CURRENT] ?? globals[FIRST_RELEASE])?.inspect;
}

/** Makes the `runMain` of any release call `inspect`, until the returned function is called. */
export function inspectWith(inspect: Inspector): () => void {
  let hosts = globals[FIRST_RELEASE];
  const set = (value: Inspection) => {
    hosts = Object.assign(value, { inspect });
  };
  if (hosts) set(hosts);
  Object.defineProperty(globalThis, FIRST_RELEASE, { configurable: true, get: () => hosts, set });
  globals[CURRENT] = { inspect };
  return () => {
    if (hosts) hosts.inspect = undefined;
    Object.defineProperty(globalThis, FIRST_RELEASE, { value: hosts, writable: true });
    globals[CURRENT] = undefined;
  };
}

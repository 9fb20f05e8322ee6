import { type Host, realHost } from "../../system/host/host.js";
import { addVariable } from "../../system/process/env.js";
import { runsOf } from "../lifecycle/current.js";
import type { Interceptor, Run } from "../lifecycle/run.js";
import { addToJournal } from "./guard.js";
import type { TreeIdentity } from "./members.js";
import { system } from "./platforms/index.js";
import type { Adoption } from "./platforms/types.js";
import { signalAll } from "./terminate.js";
import { newMark, Tree } from "./trees.js";

// This file implements `shutdown.children: "all"`. The program gives itself a mark (see trees.ts),
// so that every child inherits it, however the child was started.

/** The name of the environment variable that carries the mark, while a run adopts all children. */
let variable: string | undefined;
let adoption: Adoption | undefined;

/**
 * Removes the adoption's mark from the environment of a child that the kit starts itself. That
 * child has its own tree and its own options, such as `keepDaemons`.
 */
export function withoutAdoption(env: Host["env"]): Host["env"] {
  return variable ? { ...env, [variable]: undefined } : env;
}

/** Tells the adoption to leave out a child that the kit has started itself. */
export function exemptFromAdoption(pid: number): void {
  adoption?.exempt?.(pid);
}

/** A `Bun.$` or `exec` rejects when cleanup ends its process. That is not reported as a failure. */
const ignoreOurKills: Interceptor = (outcome) => {
  const { exitCode, signal } = Object(outcome.kind === "error" && outcome.error);
  return exitCode === 143 || exitCode === 137 || signal === "SIGTERM" || signal === "SIGKILL";
};

/**
 * Kills the children that unfinished work has started since cleanup. This runs as the process
 * exits, when there is no time for SIGTERM. Returns whether none is left for the guard.
 */
function killLateChildren(tree: Tree): boolean {
  for (const deadline = performance.now() + 500; performance.now() < deadline; Bun.sleepSync(1)) {
    const members = tree.members();
    if (members.length === 0 || members.some(({ cleanupMs }) => cleanupMs))
      return members.length === 0;
    signalAll(members, "SIGKILL");
  }
  return false;
}

/** Makes every process that starts from now on end with `run`. A nested run shares the adoption. */
export function adoptAllChildren(run: Run): void {
  const { host } = run.info;
  // Under `invoke`, this process and its other children belong to the test, and must be left alone.
  if (variable || host !== realHost) return;
  run.trapSignals();
  const identity: TreeIdentity = { mark: newMark(), known: {} };
  const tree = new Tree({ run, scope: run.scope }, identity);
  adoption = system.trees.adopt(identity, () => tree.record());
  variable = `CURTAINCALL_CHILD_${identity.mark}`;
  const removeVariable = addVariable(variable, "1");

  tree.addToScope(
    (m) => m.otherChildrenTask,
    async () => {
      const { mainRun } = runsOf(host);
      mainRun?.interceptors.add(ignoreOurKills);
      const result = await tree.end();
      if (mainRun === run && !run.ending.isClean) {
        addToJournal(run, { identity }, () => killLateChildren(tree));
      } else {
        adoption = void adoption?.stop();
        removeVariable();
        variable = undefined;
        if (mainRun !== run) mainRun?.interceptors.delete(ignoreOurKills);
      }
      if (result !== "unfinished") tree.forget();
    },
  );
}

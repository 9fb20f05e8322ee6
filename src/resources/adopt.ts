import type { Host } from "../host/host.js";
import { hosts } from "../host/host.js";
import { runsOf } from "../lifecycle/current.js";
import type { Interceptor, Run } from "../lifecycle/run.js";
import { guarded } from "./guard.js";
import type { Family } from "./members.js";
import { system } from "./system/index.js";
import type { Adoption } from "./system/types.js";
import { signalAll } from "./terminate.js";
import { newMark, Tree } from "./trees.js";

// `shutdown.children: "all"`. The program takes on a mark itself, so that every child inherits it.

/** The variable that carries the mark, while a run adopts all children. */
let variable: string | undefined;
let adoption: Adoption | undefined;

/** An environment for a child that has an owner of its own, who may want its daemons spared. */
export function withoutAdoption(env: Host["env"]): Host["env"] {
  return variable ? { ...env, [variable]: undefined } : env;
}

/** Keeps a child that has an owner of its own from being taken for one of the others. */
export function exemptFromAdoption(pid: number): void {
  adoption?.exempt?.(pid);
}

/** The rejection of a `Bun.$` or `exec` whose process we have just ended is no new failure. */
const ignoreOurKills: Interceptor = (outcome) => {
  const { exitCode, signal } = Object(outcome.kind === "error" && outcome.error);
  return exitCode === 143 || exitCode === 137 || signal === "SIGTERM" || signal === "SIGKILL";
};

/** Unfinished work goes on starting children until the process exits, and there is no time to ask. */
function killLateChildren(tree: Tree): boolean {
  for (const deadline = performance.now() + 500; performance.now() < deadline; Bun.sleepSync(1)) {
    const members = tree.members();
    if (members.length === 0 || members.some(({ needs }) => needs)) return members.length === 0;
    signalAll(members, "SIGKILL");
  }
  return false;
}

/** Ends with `run` every process that is started from now on. A run inside it shares this. */
export function adoptAllChildren(run: Run): void {
  const { host } = run.settings;
  // Under `invoke`, the process and its other children are the test's.
  if (variable || host !== hosts.real) return;
  run.trapSignals();
  const family: Family = { mark: newMark(), known: {} };
  const tree = new Tree({ run, scope: run.scope }, family);
  adoption = system.trees.adopt(family, () => tree.record());
  const name = `CURTAINCALL_CHILD_${family.mark}`;
  variable = name;
  process.env[name] = "1";

  tree.hold(
    (m) => m.otherChildrenTask,
    async () => {
      const { owner } = runsOf(host);
      owner?.interceptors.add(ignoreOurKills);
      const result = await tree.end();
      if (owner === run && !run.ending.isClean) {
        guarded(run, { family }, () => killLateChildren(tree));
      } else {
        adoption = void adoption?.stop();
        delete process.env[name];
        variable = undefined;
        if (owner !== run) owner?.interceptors.delete(ignoreOurKills);
      }
      if (result !== "unfinished") tree.forget();
    },
  );
}

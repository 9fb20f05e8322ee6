import { type Family, findMembers } from "../members.js";
import { indexProcesses, type ProcessSource } from "../process-list.js";
import { endFamilies } from "../terminate.js";
import type { Adoption, Trees } from "./types.js";

/** How often a family is looked at, where only such looks can tell its members from strangers. */
const SAMPLE_MS = 1000;

/** What differs between the systems that have signals and a shell. */
export interface ProcessTable
  extends Pick<Trees, "markChildren" | "hasLeftNothing" | "batchMs">,
    Pick<ProcessSource, "listProcesses"> {
  /** A time by which this process, a living child of ours or we ourselves, had started. */
  startedBy(pid: number): number;
}

function hasGroup(leader: number): boolean {
  try {
    return process.kill(-leader, 0);
  } catch {
    return false;
  }
}

/** Trees that are found in a list of processes, and ended by signals. */
export function unixTrees({ listProcesses, startedBy, ...table }: ProcessTable): Trees {
  let ownStart: number | undefined;
  const index = () => {
    ownStart ??= startedBy(process.pid);
    return indexProcesses(listProcesses(ownStart));
  };

  /** Once the program has died, nothing shows whose children they were but these notes. */
  function adoptByParent(family: Family, onChange: () => void): Adoption {
    const earlier = index()?.withParent(process.pid) ?? [];
    const except = Object.fromEntries(earlier.map(({ pid, started }) => [pid, started]));
    family.adopts = { parent: process.pid, except };
    const timer = setInterval(() => {
      const before = JSON.stringify(family.known);
      findMembers(family, index());
      if (JSON.stringify(family.known) !== before) onChange();
    }, SAMPLE_MS).unref();
    return {
      exempt(pid) {
        except[pid] = startedBy(pid);
      },
      stop: () => clearInterval(timer),
    };
  }

  /** Keeps track of the group that an exited child has left. Once it is empty, its number is free. */
  function followGroup(family: Family, pid: number, onChange: () => void): void {
    const processes = index();
    if (processes) {
      findMembers(family, processes);
      family.group = family.leader;
      family.leader = undefined;
      return;
    }
    // No member can be noted, so the group is checked more often than pids can come full circle.
    const timer = setInterval(() => {
      if (hasGroup(pid)) return;
      clearInterval(timer);
      family.leader = undefined;
      onChange();
    }, SAMPLE_MS).unref();
  }

  return {
    ...table,
    endWithProgram: false,
    adopt(family, onChange) {
      const stop = table.markChildren(family.mark);
      return stop ? { stop } : adoptByParent(family, onChange);
    },
    started(family, pid) {
      family.leader = pid;
      family.known[pid] = startedBy(pid);
    },
    exited(family, pid, isEnding, onChange) {
      delete family.known[pid];
      if (!hasGroup(pid)) family.leader = undefined;
      else if (!isEnding) followGroup(family, pid, onChange);
    },
    survey() {
      const processes = index();
      return (family) => findMembers(family, processes);
    },
    end: (families, find, { hurry }) => endFamilies(families, find, hurry),
  };
}

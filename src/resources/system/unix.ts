import { endFamilies, type Family, findMembers } from "../family.js";
import type { Adoption, GuardTools, Trees } from "./types.js";

/** How often the children of a program that cannot mark them are noted down for its guard. */
const SAMPLE_MS = 1000;

/** What differs between the systems that have signals and a shell. */
export interface ProcessTable
  extends Pick<Trees, "markChildren" | "hasLeftNothing" | "batchMs">,
    Pick<GuardTools, "listProcesses"> {
  /** A time by which this process, a living child of ours or we ourselves, had started. */
  startedBy(pid: number): number;
}

/** A signal would reach a zombie too, so this looks at the list. */
export function isRunning(pid: number, tools: GuardTools): boolean {
  return tools.listProcesses().some((each) => each.pid === pid);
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
  const list = () => {
    ownStart ??= startedBy(process.pid);
    return listProcesses(ownStart);
  };

  /** Once the program has died, nothing shows whose children they were but these notes. */
  function adoptByParent(family: Family, onChange: () => void): Adoption {
    const earlier = list().filter(({ parent }) => parent === process.pid);
    const except = Object.fromEntries(earlier.map(({ pid, started }) => [pid, started]));
    family.adopts = { parent: process.pid, except };
    const timer = setInterval(() => {
      const before = JSON.stringify(family.known);
      findMembers(family, list());
      if (JSON.stringify(family.known) !== before) onChange();
    }, SAMPLE_MS).unref();
    return {
      exempt(pid) {
        except[pid] = startedBy(pid);
      },
      stop: () => clearInterval(timer),
    };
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
    exited(family, pid) {
      if (hasGroup(pid)) {
        findMembers(family, list());
        family.group = family.leader;
      }
      family.leader = undefined;
      delete family.known[pid];
    },
    survey() {
      const processes = list();
      return (family) => findMembers(family, processes);
    },
    end: (families, find, { hurry }) => endFamilies(families, find, hurry),
  };
}

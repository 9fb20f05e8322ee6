import { nodeFs } from "../../host/files.js";
import type { ProcessInfo } from "../process-list.js";

/** Splits /proc/<pid>/stat into the fields after the program's name, which may contain anything. */
export function statFields(stat: string): string[] {
  return stat.slice(stat.lastIndexOf(")") + 2).split(" ", 20);
}

/** Lists the processes that started at `since` or later. Gives `undefined` without a usable /proc. */
export function listFromProc(since = 0): ProcessInfo[] | undefined {
  const fs = nodeFs();
  const read = (path: string) => {
    try {
      return fs.readFileSync(path, "utf8");
    } catch {
      return ""; // It has exited, or hides this file.
    }
  };
  // In the /proc of another pid namespace, the same numbers mean other processes. That /proc
  // shows this program with several pids, or not at all.
  const status = read("/proc/self/status");
  const ownPids = /^NSpid:\t(.*)/m.exec(status) ?? /^Pid:\t(.*)/m.exec(status);
  if (ownPids?.[1] !== `${process.pid}`) return undefined;

  const found: ProcessInfo[] = [];
  const seen = new Set<string>();
  /** Adds a process to the list, and says whether it is still there. */
  const add = (name: string) => {
    const stat = read(`/proc/${name}/stat`);
    const fields = statFields(stat);
    const [state, parent, , group] = fields;
    const started = Number(fields[19]);
    if (started < since) return true;
    // A process whose first thread has exited looks dead, although its others run.
    if (!stat || state === "X" || (state === "Z" && fields[17] === "1")) return false;
    const marks = () => {
      const limit =
        read(`/proc/${name}/limits`)
          .match(/^Max file locks +(\d+)/m)
          ?.slice(1) ?? [];
      const variables = read(`/proc/${name}/environ`).matchAll(/(?:^|\0)CURTAINCALL_CHILD_(\d+)=/g);
      return [...limit, ...Array.from(variables, (match) => match[1] as string)];
    };
    const words = () => read(`/proc/${name}/cmdline`).split("\0");
    found.push({
      pid: +name,
      parent: Number(parent),
      group: Number(group),
      started,
      marks,
      words,
    });
    return true;
  };
  // One that exited meanwhile may have forked first, as a daemon does.
  for (let isComplete = false, rounds = 0; !isComplete && rounds < 8; rounds++) {
    isComplete = true;
    for (const name of fs.readdirSync("/proc")) {
      if (Number(name) && !seen.has(name) && seen.add(name) && !add(name)) isComplete = false;
    }
  }
  return found;
}

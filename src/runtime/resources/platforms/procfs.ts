import { nodeFs } from "../../../system/os/files.js";
import type { ProcessInfo } from "../process-list.js";

/** Splits /proc/<pid>/stat into the fields after the program's name, which may contain anything. */
export function statFields(stat: string): string[] {
  return stat.slice(stat.lastIndexOf(")") + 2).split(" ", 20);
}

/**
 * Lists the processes that started at `since` or later. Gives `undefined` without a usable /proc.
 * The pids in `older` are known to have started before that, and those that are found are added.
 */
export function listFromProc(since = 0, older = new Set<string>()): ProcessInfo[] | undefined {
  const fs = nodeFs();
  const read = (path: string) => {
    try {
      return fs.readFileSync(path, "utf8");
    } catch {
      return ""; // The process has exited, or hides this file.
    }
  };
  // If /proc belongs to another pid namespace, its numbers mean other processes. Such a /proc shows
  // this program with several pids, or not at all.
  const status = read("/proc/self/status");
  const ownPids = /^NSpid:\t(.*)/m.exec(status) ?? /^Pid:\t(.*)/m.exec(status);
  if (ownPids?.[1] !== `${process.pid}`) return undefined;

  const found: ProcessInfo[] = [];
  const seen = new Set(older);
  /** Adds a process to the list, and says whether it is still there. */
  const add = (name: string) => {
    const stat = read(`/proc/${name}/stat`);
    const fields = statFields(stat);
    const [state, parent, , group] = fields;
    const started = Number(fields[19]);
    if (started < since) {
      older.add(name);
      return true;
    }
    // A process whose main thread has exited shows as a zombie, although its other threads still
    // run. Field 17 is the number of threads.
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
  // A process that exited during the listing may have forked first, as a daemon does. In that case
  // /proc is read again, to find the new process.
  for (let isComplete = false, rounds = 0; !isComplete && rounds < 8; rounds++) {
    isComplete = true;
    for (const name of fs.readdirSync("/proc")) {
      if (Number(name) && !seen.has(name) && seen.add(name) && !add(name)) isComplete = false;
    }
  }
  return found;
}

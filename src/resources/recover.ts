import type { Host } from "../host/host.js";
import { endProcesses, type Family, findMembers } from "./family.js";
import { listProcesses } from "./processes.js";
import { removeFolder } from "./remove.js";

/** A program to run at the end. */
export interface DeferredCommand {
  readonly argv: readonly string[];
  readonly cwd: string;
  readonly env: Host["env"];
}

/** Something that the guard must release if the program dies. */
export type Entry =
  | { readonly folder: string }
  | { readonly family: Family }
  | DeferredCommand
  /** A deferred command that the program had already started. */
  | { readonly running: number };

interface Tools {
  readonly listProcesses: typeof listProcesses;
  readonly findMembers: typeof findMembers;
  readonly endProcesses: typeof endProcesses;
  readonly removeFolder: typeof removeFolder;
}

/**
 * The guard's work after the program has died. Each line of the journal is `[id, entry]`, which
 * adds or replaces an entry, or `[id]`, which releases it. What remains is released, last first.
 */
async function recover(journal: string, tools: Tools): Promise<void> {
  const entries = new Map<number, Entry>();
  for (const line of journal.split("\n")) {
    try {
      const [id, entry] = JSON.parse(line) as [number, Entry?];
      if (entry) entries.set(id, entry);
      else entries.delete(id);
    } catch {
      // The program died while it was writing this line.
    }
  }
  // A command that hangs is left running, and must not hold up the rest.
  const waitFor = async (pid: number) => {
    const deadline = performance.now() + 5000;
    while (tools.listProcesses(pid).length > 0 && performance.now() < deadline) await Bun.sleep(10);
  };
  for (const entry of [...entries.values()].reverse()) {
    try {
      if ("folder" in entry) {
        await tools.removeFolder(entry.folder);
      } else if ("family" in entry) {
        const find = () => tools.findMembers(entry.family, tools.listProcesses());
        await tools.endProcesses(find, () => false);
      } else if ("argv" in entry) {
        // Unmarked, or a program above the dead one would end this command as its own descendant.
        const { argv } = entry;
        const env = Object.fromEntries(
          Object.entries(entry.env).filter(([name]) => !name.startsWith("CURTAINCALL_CHILD_")),
        );
        const cwd = process.getBuiltinModule("node:fs").existsSync(entry.cwd) ? entry.cwd : "/";
        await waitFor(
          Bun.spawn([...argv], { cwd, env, stdio: ["ignore", "ignore", "ignore"] }).pid,
        );
      } else {
        await waitFor(entry.running);
      }
    } catch {
      // There is nobody left to tell, and the other entries still matter.
    }
  }
  process.exit(0);
}

/**
 * A program that reads a journal on stdin and recovers from it. It is made from the functions that
 * ordinary cleanup uses, and needs no file, so it works from a compiled binary too.
 */
export function recoveryScript(): string {
  const tools: Tools = { listProcesses, findMembers, endProcesses, removeFolder };
  const fields = Object.entries(tools).map(([name, source]) => `${name}: ${source}`);
  return `await (${recover})(await Bun.stdin.text(), { ${fields.join(", ")} })`;
}

import { openLibc } from "../host/libc.js";
import {
  endFamilies,
  type Family,
  findMembers,
  indexProcesses,
  type ProcessIndex,
} from "./family.js";
import type { Launch } from "./launcher.js";
import { removeFolderSync } from "./remove.js";
import { lockFile, removeFolders } from "./sweep.js";
import { system } from "./system/index.js";

/** A program to run at the end. */
export interface DeferredCommand extends Launch {
  readonly cwd: string;
}

/** Something that the guard must release if the program dies. */
export type Entry =
  | { readonly folder: string }
  /** Every folder whose path starts like this, and the lock that shows them to be in use. */
  | { readonly prefix: string; readonly lock: string }
  | { readonly family: Family }
  | DeferredCommand
  /** A deferred command that the program had already started. */
  | { readonly running: number };

/** The functions that ordinary cleanup and the guard share. */
const TOOLS = {
  ...system.guardTools,
  indexProcesses,
  findMembers,
  endFamilies,
  removeFolderSync,
  removeFolders,
  lockFile,
  openLibc,
};

/** What a function that is run from its source text has to be given. */
export type Tools = typeof TOOLS;

/** The guard's work after the program has died: it releases what the journal holds, last first. */
async function recover(tools: Tools): Promise<void> {
  const fs = process.getBuiltinModule("node:fs");
  const byId = new Map<number, Entry>();
  for (const line of (await Bun.stdin.text()).split("\n")) {
    const [id, json, end] = line.split("\t");
    if (end === "." && json) byId.set(Number(id), JSON.parse(json));
    else if (end === ".") byId.delete(Number(id));
  }
  const entries = [...byId].sort(([a], [b]) => b - a).map(([, entry]) => entry);
  const sweeps = entries.filter((entry) => "prefix" in entry);
  // A deferred command may still need the folders, so no other run may take them for abandoned.
  for (const { lock } of sweeps) tools.lockFile(tools, lock, "r");

  // Without this program's mark, the one above it does not take our commands for its own.
  const limit = { args: ["i32", "ptr"], returns: "i32" } as const;
  const libc = process.platform === "linux" && tools.openLibc({ setrlimit: limit });
  if (libc) libc.setrlimit(10, new BigInt64Array([-1n, -1n]));

  // A command that hangs is left running, and must not hold up the rest.
  const waitFor = async (pid: number) => {
    const deadline = performance.now() + 5000;
    while (tools.isRunning(pid) && performance.now() < deadline) await Bun.sleep(10);
  };
  const familiesLeft = () => entries.flatMap((each) => ("family" in each ? each.family : []));

  // Trees end one after another. If each of many took its own lists of all processes, the work
  // would grow with the square of their number. So beyond a few trees, a list serves for a second.
  const FEW_TREES = 32;
  let maxAgeMs = familiesLeft().length > FEW_TREES ? 1000 : 0;
  let latest: { readonly index: ProcessIndex | undefined; readonly at: number } | undefined;
  const index = () => {
    if (!latest || performance.now() - latest.at >= maxAgeMs) {
      latest = { index: tools.indexProcesses(tools.listProcesses()), at: performance.now() };
    }
    return latest.index;
  };
  const isSpared = ({ keepDaemons, leader, known }: Family) => {
    if (!keepDaemons || !leader) return false;
    const started = index()?.withPid(leader)?.started ?? 0;
    return !tools.isRunning(leader) || started > (known[leader] ?? -1);
  };
  const ended = new Set<Family>();
  /** Ends families together, and says whether that took force. */
  const end = async (families: Family[]) => {
    for (const family of families) {
      family.adopts = undefined;
      ended.add(family);
    }
    const find = async () => {
      const processes = index();
      return families.map((family) =>
        tools.findMembers(family, processes).filter(({ pid }) => tools.isRunning(pid)),
      );
    };
    return (await tools.endFamilies(families, find, () => false)).includes("forced");
  };
  const release = async (entry: Entry) => {
    if ("folder" in entry) {
      tools.removeFolderSync(entry.folder);
    } else if ("family" in entry) {
      if (ended.has(entry.family) || isSpared(entry.family)) return;
      if (await end([entry.family])) await end(familiesLeft().filter((each) => !isSpared(each)));
    } else if ("argv" in entry) {
      const { argv, env } = entry;
      const cwd = fs.existsSync(entry.cwd) ? entry.cwd : "/";
      // On Windows, Bun would otherwise end it when the guard exits.
      const apart = { detached: process.platform === "win32", windowsHide: true };
      const stdio: ["ignore", "ignore", "ignore"] = ["ignore", "ignore", "ignore"];
      await waitFor(Bun.spawn([...argv], { cwd, env, stdio, ...apart }).pid);
    } else if ("running" in entry) {
      await waitFor(entry.running);
    } else {
      tools.removeFolders(tools, entry.prefix, entry.lock);
    }
  };
  // There is nobody left to tell of a failure, and the other entries still matter.
  const ignore = () => {};
  for (let entry = entries.shift(); entry; entry = entries.shift()) {
    if (!("prefix" in entry)) await release(entry).catch(ignore);
  }
  if (maxAgeMs > 0) {
    // An old list lacks the processes that a tree started while it was being ended.
    maxAgeMs = 0;
    await end([...ended]).catch(ignore);
  }
  // The sweeps come last, when nothing is left that could write.
  for (const entry of sweeps) await release(entry).catch(ignore);
  process.exit(0);
}

/**
 * A program that calls `main`. It is made from the functions that ordinary cleanup uses, and needs
 * no file, so it works from a compiled binary too.
 */
export function scriptOf(main: (tools: Tools) => unknown): string {
  const fields = Object.entries(TOOLS).map(([name, source]) => `${name}: ${source}`);
  return `await (${main})({ ${fields.join(", ")} })`;
}

/** A program that reads a journal on stdin, and recovers from it. */
export function recoveryScript(): string {
  return scriptOf(recover);
}

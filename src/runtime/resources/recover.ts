import { type DeferredCommand, type Entry, openEntries } from "./journal.js";
import { lockFile, removeLockedFolders } from "./locks.js";
import { findMembers, type TreeIdentity } from "./members.js";
import { indexProcesses, type ProcessIndex, type ProcessSource } from "./process-list.js";
import { removeFolderSync } from "./remove.js";
import { inStartingFolder } from "./starting-folder.js";
import { endTrees } from "./terminate.js";

/** How long a deferred command is waited for. After that it is left running, and recovery goes on. */
const COMMAND_WAIT_MS = 5000;
/**
 * Trees end one after another. If each tree listed all processes for itself, the work would grow
 * with the square of their number. So with more trees than this, a list is reused for a while.
 */
const FEW_TREES = 32;
const LIST_REUSE_MS = 1000;

/** Ends the process trees that a dead program has left. */
class OrphanedTrees {
  private readonly source: ProcessSource;
  private readonly ended = new Set<TreeIdentity>();
  /** The trees whose turn has not come yet. */
  private readonly pending: Set<TreeIdentity>;
  private reusesLists: boolean;
  private latest: { readonly index: ProcessIndex | undefined; readonly at: number } | undefined;

  constructor(identities: readonly TreeIdentity[], source: ProcessSource) {
    this.source = source;
    this.pending = new Set(identities);
    this.reusesLists = identities.length > FEW_TREES;
  }

  /** Ends a tree. If that takes SIGKILL, the remaining trees end together, so that they wait once. */
  async end(identity: TreeIdentity): Promise<void> {
    this.pending.delete(identity);
    if (this.ended.has(identity) || this.hasOnlyKeptDaemons(identity)) return;
    if (!(await this.endTogether([identity]))) return;
    await this.endTogether([...this.pending].filter((each) => !this.hasOnlyKeptDaemons(each)));
  }

  /** Ends the processes that a tree started while it was being ended. A reused list lacks them. */
  async endLateProcesses(): Promise<void> {
    if (!this.reusesLists) return;
    this.reusesLists = false;
    await this.endTogether([...this.ended]);
  }

  private index(): ProcessIndex | undefined {
    const maxAgeMs = this.reusesLists ? LIST_REUSE_MS : 0;
    if (!this.latest || performance.now() - this.latest.at >= maxAgeMs) {
      this.latest = { index: indexProcesses(this.source.listProcesses()), at: performance.now() };
    }
    return this.latest.index;
  }

  /** Whether the child was started with `keepDaemons` and has exited. Its pid may be in use again. */
  private hasOnlyKeptDaemons({ keepDaemons, leader, known }: TreeIdentity): boolean {
    if (!keepDaemons || !leader) return false;
    const started = this.index()?.withPid(leader)?.started ?? 0;
    return !this.source.isRunning(leader) || started > (known[leader] ?? -1);
  }

  /** Returns whether any of the trees needed SIGKILL. */
  private async endTogether(identities: readonly TreeIdentity[]): Promise<boolean> {
    for (const identity of identities) {
      // The program is dead, so its pid may now belong to an unrelated parent.
      identity.adopts = undefined;
      this.ended.add(identity);
    }
    const find = async () => {
      const index = this.index();
      return identities.map((identity) =>
        findMembers(identity, index).filter(({ pid }) => this.source.isRunning(pid)),
      );
    };
    return (await endTrees(identities, find, () => false)).includes("forced");
  }
}

function startCommand({ argv, env }: DeferredCommand, cwd: string): number {
  return Bun.spawn([...argv], {
    cwd,
    env,
    stdio: ["ignore", "ignore", "ignore"],
    // On Windows, Bun would otherwise end the command when the guard exits.
    detached: process.platform === "win32",
    windowsHide: true,
  }).pid;
}

/** The guard's work after the program has died: releases the journal's open entries, newest first. */
export async function recover(journal: string, source: ProcessSource): Promise<void> {
  const entries = openEntries(journal);
  const lockedFolders = entries.filter((entry) => "prefix" in entry);
  // A deferred command may still need the folders. The lock keeps other programs from removing them.
  for (const { lock } of lockedFolders) lockFile(lock, "r");

  const identities = entries.flatMap((entry) => ("identity" in entry ? entry.identity : []));
  const trees = new OrphanedTrees(identities, source);
  const waitForCommand = async (pid: number) => {
    const deadline = performance.now() + COMMAND_WAIT_MS;
    while (source.isRunning(pid) && performance.now() < deadline) await Bun.sleep(10);
  };
  const release = async (entry: Entry) => {
    if ("folder" in entry) removeFolderSync(entry.folder);
    else if ("identity" in entry) await trees.end(entry.identity);
    else if ("argv" in entry)
      await inStartingFolder(entry.cwd, (cwd) => waitForCommand(startCommand(entry, cwd)));
    else if ("running" in entry) await waitForCommand(entry.running);
    else if ("prefix" in entry) removeLockedFolders(entry);
  };
  // There is nobody left to tell of a failure, and the other entries still matter.
  const ignore = () => {};
  for (const entry of entries) if (!("prefix" in entry)) await release(entry).catch(ignore);
  await trees.endLateProcesses().catch(ignore);
  // These come last, when no process is left that could create a folder again.
  for (const entry of lockedFolders) await release(entry).catch(ignore);
}

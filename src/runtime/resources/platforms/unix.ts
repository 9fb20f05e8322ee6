import { findMembers, type TreeIdentity } from "../members.js";
import { indexProcesses, type ProcessSource } from "../process-list.js";
import { endTrees } from "../terminate.js";
import type { Adoption, TreeBackend } from "./types.js";

/** How often a tree is polled, where only polling can tell its members from unrelated processes. */
const SAMPLE_MS = 1000;

/** What differs between the systems that have signals and a shell. */
export interface UnixParts
  extends Pick<TreeBackend, "markChildren" | "hasLeftNothing" | "batchMs">,
    Pick<ProcessSource, "listProcesses"> {
  /** A time by which a process had started. `pid` is this program or one of its living children. */
  startedBy(pid: number): number;
  /** Marks a child that has just started, if `markChildren` could not. */
  markStarted?(pid: number, mark: string): void;
}

function hasGroup(leader: number): boolean {
  try {
    return process.kill(-leader, 0);
  } catch {
    return false;
  }
}

/** Trees that are found in a list of processes, and ended by signals. */
export function unixTrees({ listProcesses, startedBy, ...parts }: UnixParts): TreeBackend {
  let ownStart: number | undefined;
  const index = () => {
    ownStart ??= startedBy(process.pid);
    return indexProcesses(listProcesses(ownStart));
  };

  /**
   * Adopts children by their parent pid, where they cannot be marked. That link is lost when the
   * program dies, so the members are polled and written to the journal for the guard.
   */
  function adoptByParent(identity: TreeIdentity, onChange: () => void): Adoption {
    const earlier = index()?.withParent(process.pid) ?? [];
    const except = Object.fromEntries(earlier.map(({ pid, started }) => [pid, started]));
    identity.adopts = { parent: process.pid, except };
    const timer = setInterval(() => {
      const before = JSON.stringify(identity.known);
      findMembers(identity, index());
      if (JSON.stringify(identity.known) !== before) onChange();
    }, SAMPLE_MS).unref();
    return {
      exempt(pid) {
        except[pid] = startedBy(pid);
      },
      stop: () => clearInterval(timer),
    };
  }

  /**
   * Tracks the process group of a child that has exited. Once the group is empty, an unrelated
   * process may get its number, and must not be taken for a member.
   */
  function followGroup(identity: TreeIdentity, pid: number, onChange: () => void): void {
    const processes = index();
    if (processes) {
      findMembers(identity, processes);
      identity.group = identity.leader;
      identity.leader = undefined;
      return;
    }
    // Processes cannot be listed here, so no member can be recorded. Instead the group is polled,
    // often enough to see it empty before its number can be reused.
    const timer = setInterval(() => {
      if (hasGroup(pid)) return;
      clearInterval(timer);
      identity.leader = undefined;
      onChange();
    }, SAMPLE_MS).unref();
  }

  return {
    ...parts,
    endWithProgram: false,
    adopt(identity, onChange) {
      const stop = parts.markChildren(identity.mark);
      return stop ? { stop } : adoptByParent(identity, onChange);
    },
    started(identity, pid) {
      parts.markStarted?.(pid, identity.mark);
      identity.leader = pid;
      identity.known[pid] = startedBy(pid);
    },
    exited(identity, pid, isEnding, onChange) {
      delete identity.known[pid];
      if (!hasGroup(pid)) identity.leader = undefined;
      else if (!isEnding) followGroup(identity, pid, onChange);
    },
    snapshot() {
      const processes = index();
      return (identity) => findMembers(identity, processes);
    },
    end: (identities, find, { isOverdue }) => endTrees(identities, find, isOverdue),
  };
}

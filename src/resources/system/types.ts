import type { Signal } from "../../command/context.js";
import type { Family, Member } from "../members.js";
import type { EndResult } from "../terminate.js";

/** A guard that is running. */
export interface Guard {
  /** Where the journal is written. */
  readonly fd: number;
  /** A line of this many bytes is about to be written. */
  expect?(size: number): void;
  /** Sees to it that the guard does nothing. Closing alone would tell it that the program has died. */
  dismiss(): void;
}

/** One look at all processes, in which any number of families can find their members. */
export type Survey = (family: Family) => Member[];

/** The time during which a family takes in every new child of this program. */
export interface Adoption {
  /** Leaves out a child that has an owner of its own, where `markChildren` could not. */
  exempt?(pid: number): void;
  stop(): void;
}

/** What ending families has to know of their run. */
export interface EndOptions {
  /** The signal that interrupted it, if one did. */
  readonly signal: Signal | undefined;
  readonly hurry: () => boolean;
}

/** How a system finds and ends process trees. */
export interface Trees {
  /** Whether the kernel ends them when the program dies, so that the guard need not know of them. */
  readonly endWithProgram: boolean;
  /** How long a child that has exited may wait for a `survey`, which it then shares with others. */
  readonly batchMs: number;
  /**
   * Makes the children started from now on inherit a mark that they cannot lose, or with `null` not
   * even the one that this program has. Returns the way to undo it, or nothing if it cannot be done.
   */
  markChildren(mark: string | null): (() => void) | undefined;
  /** Has a family take in every new child. `onChange` is called when the guard should hear of it. */
  adopt(family: Family, onChange: () => void): Adoption;
  /** The family's child has started. */
  started(family: Family, pid: number): void;
  /** Whether a child that has just exited is sure to have no survivors, by a look that costs little. */
  hasLeftNothing?(pid: number, lifetimeMs: number): boolean;
  /**
   * The family's child has exited. From now on its pid may be given to a stranger. `isEnding` says
   * that surveys are already under way. `onChange` is called when the guard should hear of a change.
   */
  exited?(family: Family, pid: number, isEnding: boolean, onChange: () => void): void;
  survey(): Survey;
  /** Ends families together. `find` gives each one's members. */
  end(
    families: Family[],
    find: () => Promise<Member[][]>,
    options: EndOptions,
  ): Promise<EndResult[]>;
  /** The family needs no more watching. Whatever is left of it is spared. */
  forget?(family: Family): void;
}

/** All that differs between systems. */
export interface System {
  readonly trees: Trees;
  /**
   * Starts a process that runs `script` on the journal once this program has died. `needs` is how
   * long the program's own cleanup may take. It throws where there can be no guard.
   */
  startGuard(needs: number): Guard;
  /** Whether a folder is on a disk that only this machine uses, so that a free lock proves a death. */
  isLocal(folder: string): boolean;
  /** Whether this program's background threads are known to be at work on files. */
  isBusyWithFiles(): boolean;
}

import type { CleanupCommandOptions } from "../../core/command/context.js";
import { addDetails } from "../../core/render/thrown.js";
import { lazy } from "../../lazy.js";
import { asOwner, type Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import type { Scope } from "../lifecycle/scope.js";
import type { Task } from "../lifecycle/tasks.js";
import { commandOf, runCommand } from "./command.js";
import { addToJournal, type JournalHandle } from "./guard.js";

// A rollback takes a place in its own scope, and in every scope around that one. The first of those
// scopes to close after a failure runs it. So the rollbacks of a step that succeeded pass outwards,
// and keep their turn among the other resources of each scope.

/** A rollback that has neither started nor been cancelled. */
interface Rollback {
  /** The rollback's own scope, and then each scope around it. */
  readonly scopes: readonly Scope[];
  readonly cancel: () => void;
}

function isOpenStep({ work, isClosing }: Scope): boolean {
  return work !== undefined && !isClosing;
}

/** The pending rollbacks of one run. */
class Ledger {
  private readonly run: Run;
  private readonly rollbacks = new Set<Rollback>();
  private readonly unprotect: (() => void) | undefined;
  /** The journal entry that tells the guard that the run's work is not done. */
  private unfinished: JournalHandle | undefined;
  isOpen = true;

  constructor(run: Run) {
    this.run = run;
    this.unprotect = run.protectRollbacks?.();
    run.keepWork = () => this.keepWork();
  }

  add(rollback: Rollback): void {
    this.rollbacks.add(rollback);
  }

  remove(rollback: Rollback): void {
    this.rollbacks.delete(rollback);
    if (this.rollbacks.size === 0) this.close();
  }

  /** The id of the journal entry that must be open for the guard to run a rollback command. */
  condition(): number {
    if (this.run.ending.isWorkDone) return 0; // No entry has this id.
    this.unfinished ??= addToJournal(this.run, { unfinished: true });
    return this.unfinished.id;
  }

  private keepWork(): void {
    // One line in the journal cancels every command, so that no kill can leave only some to run.
    this.close();
    // A step that nothing awaited may still be at work. It keeps its rollbacks, in case it fails.
    for (const { scopes, cancel } of this.rollbacks) if (!scopes.some(isOpenStep)) cancel();
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.unfinished?.drop();
    this.unprotect?.();
    this.run.keepWork = undefined;
  }
}

const ledgers = new WeakMap<Run, Ledger>();

function ledgerOf(run: Run): Ledger {
  if (!ledgers.get(run)?.isOpen) ledgers.set(run, new Ledger(run));
  return ledgers.get(run) as Ledger;
}

function scopesFrom(scope: Scope | undefined): Scope[] {
  return scope ? [scope, ...scopesFrom(scope.parent)] : [];
}

/** Has `undo` start once if the work of `owner`, or any work around it, fails. Returns its cancel. */
function register({ run, scope: own }: Owner, undo: Task, onCancel?: () => void): () => void {
  const ledger = ledgerOf(run);
  const scopes = scopesFrom(own);
  const leaveScopes: (() => void)[] = [];
  let isPending = true;
  const withdraw = () => {
    isPending = false;
    for (const leave of leaveScopes) leave();
    ledger.remove(rollback);
  };
  const cancel = () => {
    if (!isPending) return;
    onCancel?.();
    withdraw();
  };
  const rollback = { scopes, cancel };
  ledger.add(rollback);

  for (const [depth, scope] of scopes.entries()) {
    const isDue = () => isPending && (scope.work ?? run).hasFailed();
    const inner = scopes.slice(0, depth);
    const task: Task = {
      ...undo,
      isRollback: true,
      action() {
        if (!isDue()) return void scope.work?.skipped.push(task);
        // The rollback may use `spawn` or `$` of a step that has ended. This scope now owns them.
        for (const each of inner) each.heir = scope;
        try {
          return undo.action();
        } finally {
          withdraw();
        }
      },
    };
    // If the step is still at work, its commands must end before anything is undone.
    const endStep = { action: () => (isDue() ? inner.at(-1)?.close() : undefined) };
    for (const each of [task, endStep]) if (isPending) leaveScopes.push(scope.add(each));
  }
  if (run.ending.isWorkDone && !scopes.some(isOpenStep)) cancel();
  return cancel;
}

/** Calls `undo` if the owner's work fails. Returns a function that cancels this. */
export function rollback(owner: Owner, undo: () => unknown): () => void {
  if (typeof undo !== "function") throw new TypeError("rollback() needs a function");
  const fail = (error: unknown) => {
    addDetails(error, { isFromRollback: true });
    throw error;
  };
  return register(owner, {
    name: (m) => m.rollbackTask(undo.name),
    action: () => Promise.try(() => asOwner({ ...owner, isCleanup: true }, undo)).catch(fail),
  });
}

/** Runs a command if the owner's work fails, even by `kill -9`. Returns a function that cancels this. */
export function rollbackCommand(
  owner: Owner,
  words: readonly string[],
  options?: CleanupCommandOptions,
): () => void {
  const { run } = owner;
  const command = commandOf(owner, words, "rollbackCommand");
  const ledger = ledgerOf(run);
  const entry = addToJournal(run, { ...command, onlyWhile: ledger.condition() });
  const action = () => {
    // From here on the command is owed, whatever becomes of the run.
    entry.update(command);
    return runCommand(run, command, entry, { isRollback: true, nothrow: options?.nothrow });
  };
  const name: Task["name"] = (m) =>
    m.rollbackCommandTask(lazy.render().commandLine(run.info, command.argv));
  return register(owner, { name, action }, entry.drop);
}

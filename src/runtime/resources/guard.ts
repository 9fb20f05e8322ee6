import { realHost } from "../../system/host/host.js";
import { writeSome } from "../../system/os/files.js";
import { listen } from "../../system/process/listeners.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { type Entry, journalLine } from "./journal.js";
import { system } from "./platforms/index.js";
import type { Guard } from "./platforms/types.js";

/** The program's handle on one entry in the guard's journal. */
export interface JournalHandle {
  readonly id: number;
  /** Replaces the entry. */
  readonly update: (entry: Entry) => void;
  /** Removes the entry, once its resource has been released. */
  readonly drop: () => void;
}

/**
 * Work to do as the process exits. Returns true if its entry leaves nothing for the guard to do.
 */
export type AtExit = () => boolean;

/** How long a guard that has stopped reading may hold up the program. */
const STALL_MS = 1000;

/** `undefined` while no guard is running, and `null` if starting one has failed. */
let guard: Guard | null | undefined;
let lastId = 0;
let isListening = false;
/** The ids of the open entries, each with its work for the exit. */
const open = new Map<number, AtExit | undefined>();

function start(run: Run): Guard | null {
  const cleanupMs = Math.min(
    run.shutdown.grace + run.shutdown.timeout + 1000,
    Number.MAX_SAFE_INTEGER,
  );
  try {
    return system.startGuard(cleanupMs);
  } catch {
    return null; // The system may have no shell. Ordinary cleanup works without a guard.
  }
}

function dismiss(): void {
  const dismissed = guard;
  guard = undefined;
  dismissed?.dismiss();
}

/**
 * Repeats a write while the journal's pipe is full. Gives `undefined` if it fails or stays full.
 */
function retryWhileFull(transfer: () => number): number | undefined {
  for (const deadline = performance.now() + STALL_MS; performance.now() < deadline; ) {
    try {
      return transfer();
    } catch (error) {
      if ((error as { code?: string }).code !== "EAGAIN") break;
      Bun.sleepSync(0);
    }
  }
  return undefined;
}

/** Synchronous: the guard must know of a resource before it exists. */
function write(line: string): void {
  const bytes = new TextEncoder().encode(line);
  guard?.beforeWrite?.(bytes.length);
  for (let sent = 0; guard && sent < bytes.length; ) {
    const { fd } = guard;
    const count = retryWhileFull(() => writeSome(fd, bytes.subarray(sent)));
    if (count === undefined) dismiss();
    sent += count ?? 0;
  }
}

function onExit(): void {
  let isDone = true;
  for (const atExit of [...open.values()].reverse()) {
    try {
      isDone = atExit?.() === true && isDone;
    } catch {
      isDone = false;
    }
  }
  if (guard && isDone) dismiss();
}

/** Starts the guard, unless it is running. The guard stays until this process exits. */
function ensureGuard(run: Run): void {
  if (guard === undefined) guard = start(run);
  if (isListening) return;
  isListening = true;
  listen("exit", onExit);
  runsOf(realHost).lastSweep = onExit;
}

/**
 * Asks an outer program that uses the kit to wait for this program's cleanup. The outer program
 * recognises a nested one by its guard, so starting the guard is all that it takes.
 */
export function askForTime(run: Run): void {
  if (!system.trees.endWithProgram) ensureGuard(run);
}

/** The journal's descriptor, if a guard is running. */
export function journalDescriptor(): number | undefined {
  return guard?.fd;
}

/** Tells the guard of a resource that is about to be made. */
export function addToJournal(run: Run, entry: Entry, atExit?: AtExit): JournalHandle {
  if ("identity" in entry && system.trees.endWithProgram) return { id: 0, update() {}, drop() {} };
  ensureGuard(run);
  const id = ++lastId;
  const update = (next: Entry) => open.has(id) && write(journalLine(id, JSON.stringify(next)));
  open.set(id, atExit);
  update(entry);
  return { id, update, drop: () => open.delete(id) && write(journalLine(id)) };
}

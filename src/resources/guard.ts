import { writeSome } from "../host/files.js";
import { hosts } from "../host/host.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { listen } from "../process/listeners.js";
import { type Entry, journalLine } from "./journal.js";
import { system } from "./system/index.js";
import type { Guard } from "./system/types.js";

/** An entry in the guard's journal. */
export interface Guarded {
  readonly id: number;
  /** Replaces what the guard knows. */
  readonly update: (entry: Entry) => void;
  /** Tells the guard that nothing is left to do. */
  readonly drop: () => void;
}

/** Work for the very end of the process. It returns whether the guard's entry is dealt with. */
export type AtExit = () => boolean;

/** How long a guard that has stopped reading may hold up the program. */
const STALL_MS = 1000;

/** `null` where none can start. */
let guard: Guard | null | undefined;
let lastId = 0;
let isListening = false;
const open = new Map<number, AtExit | undefined>();

function start(run: Run): Guard | null {
  const needs = Math.min(run.shutdown.grace + run.shutdown.timeout + 1000, Number.MAX_SAFE_INTEGER);
  try {
    return system.startGuard(needs);
  } catch {
    return null; // There is no shell here, for example. Ordinary cleanup does not need one.
  }
}

function dismiss(): void {
  const dismissed = guard;
  guard = undefined;
  dismissed?.dismiss();
}

/** Tries again while the journal's descriptor is not ready. Gives `undefined` if it is broken. */
function patiently(transfer: () => number): number | undefined {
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
  guard?.expect?.(bytes.length);
  for (let sent = 0; guard && sent < bytes.length; ) {
    const { fd } = guard;
    const count = patiently(() => writeSome(fd, bytes.subarray(sent)));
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

/** Starts the guard, unless it is running. It stays until the process exits. */
function ensureGuard(run: Run): void {
  if (guard === undefined) guard = start(run);
  if (isListening) return;
  isListening = true;
  listen("exit", onExit);
  runsOf(hosts.real).lastSweep = onExit;
}

/** Shows a program above this one, which knows it by its guard, that its cleanup may take a while. */
export function askForTime(run: Run): void {
  if (!system.trees.endWithProgram) ensureGuard(run);
}

/** The journal's descriptor, if a guard is running. */
export function journalDescriptor(): number | undefined {
  return guard?.fd;
}

/** Tells the guard of a resource that is about to be made. */
export function guarded(run: Run, entry: Entry, atExit?: AtExit): Guarded {
  if ("family" in entry && system.trees.endWithProgram) return { id: 0, update() {}, drop() {} };
  ensureGuard(run);
  const id = ++lastId;
  const update = (next: Entry) => open.has(id) && write(journalLine(id, JSON.stringify(next)));
  open.set(id, atExit);
  update(entry);
  return { id, update, drop: () => open.delete(id) && write(journalLine(id)) };
}

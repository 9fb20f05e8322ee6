import type { Subprocess } from "bun";
import { nextTurn } from "../async.js";

/** Whether Bun knows that a child has exited. */
export function hasExited({ exitCode, signalCode }: Subprocess): boolean {
  return exitCode !== null || signalCode !== null;
}

/**
 * Waits until Bun knows of every child that exited while the script was busy. Bun asks the system
 * between two turns of the event loop, so a single turn is not enough.
 */
export async function learnOfExits(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

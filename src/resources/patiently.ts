/** How long a guard that has stopped reading, or is slow to die, may hold up the program. */
const STALL_MS = 1000;

/** Tries again while the journal's descriptor is not ready. Gives `undefined` if it is broken. */
export function patiently(transfer: () => number): number | undefined {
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

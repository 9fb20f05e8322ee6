import { nodeFs } from "../host/files.js";

/** How long a removal waits for writers to stop, and on Windows for an open file to be closed. */
export const RACE_MS = 50;
const OPEN_FILE_MS = 3000;

/** Removes a folder, even with read-only folders inside. Links are removed and never followed. */
export function removeFolderSync(path: string, patienceMs?: number): void {
  const fs = nodeFs();
  // As bytes, since a name need not be UTF-8.
  const remove = (name: Buffer) => {
    const stats = fs.lstatSync(name, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats && fs.unlinkSync(name);
    if ((stats.mode & 0o700) !== 0o700) fs.chmodSync(name, 0o700);
    for (const entry of fs.readdirSync(name, "buffer")) {
      remove(Buffer.concat([name, Buffer.from("/"), entry]));
    }
    fs.rmdirSync(name);
  };
  const limit = patienceMs ?? (process.platform === "win32" ? 10_000 : RACE_MS);
  for (let tries = 1, waited = 0; ; waited += tries++) {
    try {
      remove(Buffer.from(path));
      return;
    } catch (error) {
      const { code } = error as { code: string };
      // On Windows, a file stays while any process has it open, as a virus scanner may for a moment.
      const isOpen = process.platform === "win32" && ["EPERM", "EACCES"].includes(code);
      // Otherwise something was still adding or removing files.
      const mayPass = isOpen || ["ENOTEMPTY", "ENOENT", "EBUSY"].includes(code);
      if (!mayPass || waited >= limit) throw error;
      Bun.sleepSync(tries);
    }
  }
}

function attempt(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

/** The same without blocking, so that a signal is still handled while a large folder goes. */
export async function removeFolder(path: string): Promise<void> {
  const fs = nodeFs();
  if (attempt(() => fs.rmdirSync(path))) return;
  // Under another name, unfinished work can no longer keep it from becoming empty.
  const moved = attempt(() => fs.renameSync(path, `${path}~`)) ? `${path}~` : path;
  const deadline = performance.now() + (process.platform === "win32" ? OPEN_FILE_MS : 0);
  for (;;) {
    try {
      return await fs.promises
        .rm(moved, { recursive: true, force: true })
        .catch(() => removeFolderSync(moved, RACE_MS));
    } catch (error) {
      if (performance.now() >= deadline) throw error;
      // The file may be one of our own, which is closed only if the event loop runs.
      await Bun.sleep(RACE_MS);
    }
  }
}

import { nodeFs } from "../../system/os/files.js";

/** How long a removal is retried while something is still writing into the folder. */
export const RACE_MS = 50;
/** How long a removal on Windows waits for an open file to be closed. */
const OPEN_FILE_MS = 3000;

/** Removes a folder, even with read-only folders inside. Links are removed and never followed. */
export function removeFolderSync(path: string, retryMs?: number): void {
  const fs = nodeFs();
  // Paths are handled as bytes, since a file's name need not be valid UTF-8.
  const remove = (name: Buffer) => {
    const stats = fs.lstatSync(name, { throwIfNoEntry: false });
    if (!stats?.isDirectory()) return stats && fs.unlinkSync(name);
    if ((stats.mode & 0o700) !== 0o700) fs.chmodSync(name, 0o700);
    for (const entry of fs.readdirSync(name, "buffer")) {
      remove(Buffer.concat([name, Buffer.from("/"), entry]));
    }
    fs.rmdirSync(name);
  };
  const limit = retryMs ?? (process.platform === "win32" ? 10_000 : RACE_MS);
  for (let tries = 1, waited = 0; ; waited += tries++) {
    try {
      remove(Buffer.from(path));
      return;
    } catch (error) {
      const { code } = error as { code: string };
      // Windows cannot remove a file that is open. A virus scanner may have it open for a moment.
      const isOpen = process.platform === "win32" && ["EPERM", "EACCES"].includes(code);
      // These codes mean that something was still adding or removing files.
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

/**
 * Removes a folder without blocking, so that signals are still handled while a large one is
 * removed.
 */
export async function removeFolder(path: string): Promise<void> {
  const fs = nodeFs();
  if (attempt(() => fs.rmdirSync(path))) return;
  // Rename the folder first, so that unfinished work cannot keep adding files to it by its path.
  const moved = attempt(() => fs.renameSync(path, `${path}~`)) ? `${path}~` : path;
  const deadline = performance.now() + (process.platform === "win32" ? OPEN_FILE_MS : 0);
  for (;;) {
    try {
      return await fs.promises
        .rm(moved, { recursive: true, force: true })
        .catch(() => removeFolderSync(moved, RACE_MS));
    } catch (error) {
      if (performance.now() >= deadline) throw error;
      // This program may have the file open itself, and can close it only while the event loop
      // runs.
      await Bun.sleep(RACE_MS);
    }
  }
}

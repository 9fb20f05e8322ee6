const fs = process.getBuiltinModule("node:fs");

/**
 * Removes a folder, even one with read-only folders inside. Links are removed and never followed.
 * The guard runs this function from its source text, so it may use nothing from outside itself.
 */
export function removeFolderSync(path: string): void {
  const fs = process.getBuiltinModule("node:fs");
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
  for (let tries = 1; ; tries++) {
    try {
      remove(Buffer.from(path));
      return;
    } catch (error) {
      // Something was still adding or removing files.
      const isRace = ["ENOTEMPTY", "ENOENT", "EBUSY"].includes((error as { code: string }).code);
      if (!isRace || tries === 10) throw error;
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
  if (attempt(() => fs.rmdirSync(path))) return;
  // Under another name, unfinished work can no longer keep it from becoming empty.
  const moved = attempt(() => fs.renameSync(path, `${path}~`)) ? `${path}~` : path;
  await fs.promises
    .rm(moved, { recursive: true, force: true })
    .catch(() => removeFolderSync(moved));
}

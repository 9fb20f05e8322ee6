/**
 * Removes a folder, even one with read-only folders inside. Links are removed and never followed.
 * The guard runs this function from its source text, so it may use nothing from outside itself.
 */
export async function removeFolder(path: string): Promise<void> {
  const fs = process.getBuiltinModule("node:fs");
  const remove = () => fs.promises.rm(path, { recursive: true, force: true, maxRetries: 3 });
  const unlock = (folder: string) => {
    if (!fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
    fs.chmodSync(folder, 0o700);
    for (const name of fs.readdirSync(folder)) unlock(`${folder}/${name}`);
  };
  try {
    await remove();
  } catch {
    unlock(path);
    await remove();
  }
}

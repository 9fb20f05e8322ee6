// Inside an executable, files cannot be copied, streamed or run. A registry drops dotfiles, links
// and execute bits. So such files are unpacked into the user's cache, where they are ordinary.

import { dirname, isAbsolute, join } from "node:path";
import { FILES_FOLDER, type Files, forwardingModule, storedPath } from "./layout.js";

const fs = () => process.getBuiltinModule("node:fs");
const os = () => process.getBuiltinModule("node:os");

function userCache(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  if (process.platform === "win32" && LOCALAPPDATA) return LOCALAPPDATA;
  return join(os().homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
}

/** Makes a folder that no other user can write to, or throws. */
function makePrivate(folder: string): void {
  const uid = process.getuid?.();
  const stats = fs().lstatSync(folder, { throwIfNoEntry: false });
  if (stats) {
    if (uid === undefined || (stats.uid === uid && stats.isDirectory() && !(stats.mode & 0o022)))
      return;
    throw new Error(`'${folder}' is not this user's alone`);
  }
  let parent = dirname(folder);
  while (!fs().existsSync(parent)) parent = dirname(parent);
  // With `sudo`, HOME can be another user's, who could not remove what root made there.
  const { uid: owner, mode } = fs().statSync(parent);
  if (uid === 0 && owner !== 0 && !(mode & 0o1000)) throw new Error(`'${parent}' is not root's`);
  fs().mkdirSync(folder, { recursive: true, mode: 0o700 });
  makePrivate(folder);
}

/** Writes each file that is missing or cut short. Several processes can do so at once. */
function restore({ files, emptyFolders, links, entries }: Files, code: string, root: string): void {
  const { chmodSync, lstatSync, mkdirSync, readFileSync, renameSync, rmSync } = fs();
  const statsOf = (path: string) => lstatSync(join(root, path), { throwIfNoEntry: false });
  const put = (path: string, make: (draft: string) => void) => {
    const draft = `${root}.${crypto.randomUUID()}`;
    try {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      make(draft);
      renameSync(draft, join(root, path));
    } finally {
      rmSync(draft, { force: true });
    }
  };
  const write = (path: string, content: string | Buffer, mode: number) =>
    put(path, (draft) => {
      fs().writeFileSync(draft, content);
      // A copy keeps this mode, so it must not depend on the umask of the first run.
      chmodSync(draft, mode);
    });
  for (const [path, size, isExecutable] of files) {
    if (statsOf(path)?.size === size) continue;
    const content = readFileSync(join(code, FILES_FOLDER, storedPath(path)));
    write(path, content, isExecutable ? 0o755 : 0o644);
  }
  for (const [path, built] of entries)
    if (!statsOf(path)) write(path, forwardingModule(path, join(code, built)), 0o644);
  for (const path of emptyFolders) mkdirSync(join(root, path), { recursive: true });
  for (const [path, target] of links)
    if (!statsOf(path))
      put(path, (draft) => fs().symlinkSync(join(root, target), draft, "junction"));
}

/** The folder that holds the program's files. `code` is the folder of the built code. */
export function rootOf(files: Files, code: string): string {
  const stored = join(code, FILES_FOLDER);
  if (files.workInPlace) return stored;
  const bases = [
    () => join(userCache(), "curtaincall"),
    () => join(os().tmpdir(), `curtaincall-cache-${process.getuid?.() ?? "user"}`),
  ];
  for (const find of bases) {
    try {
      const base = find();
      if (!isAbsolute(base)) continue;
      makePrivate(base);
      // The entries' modules name the built code, so each installed copy has a folder of its own.
      const root = join(
        fs().realpathSync(base),
        `${files.id}-${Bun.hash.crc32(code).toString(36)}`,
      );
      restore(files, code, root);
      return root;
    } catch {
      // The next folder may be writable.
    }
  }
  const isWhole = files.files.every(
    ([path, , isExecutable]) => !isExecutable && storedPath(path) === path,
  );
  // Plain files can still be read where they are stored.
  if (isWhole) return stored;
  throw new Error(
    "this program must unpack its files, and can write to neither the cache folder nor the temporary folder; set XDG_CACHE_HOME to a folder of yours",
  );
}

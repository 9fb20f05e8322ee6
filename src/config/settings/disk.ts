import { echo } from "../../core/render/text.js";
import { nodeFs } from "../../system/os/files.js";
import { cannotSave, text } from "./program.js";

// The file operations of a save.

/** The system itself follows about this many links in one path. */
const MOST_LINKS = 40;
/** On Windows, a virus scanner or an indexer keeps a new file open for a moment, and a rename fails. */
const BUSY_CODES = ["EPERM", "EBUSY"];
const LONGEST_RETRY_MS = 2000;

const paths = () => process.getBuiltinModule("node:path");
const isLink = (path: string) =>
  nodeFs().lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();

/** Where a link points. Its `..` are left to the system, which applies them after any linked folder. */
function follow(link: string): string {
  const to = nodeFs().readlinkSync(link);
  return paths().isAbsolute(to) ? to : paths().dirname(link) + paths().sep + to;
}

function refuseBrokenLink(link: string, missing: string): never {
  throw cannotSave(text().settingsBrokenLink(echo(link, 400), echo(missing, 400)));
}

/**
 * A folder's path without links. Some forms of `realpath` apply a `..` before the link in front of
 * it, and so name another folder. In that case the path is kept as it is, for the system to follow.
 */
function realFolder(folder: string): string {
  const { realpathSync, statSync } = nodeFs();
  const real = realpathSync.native(folder);
  const [wanted, found] = [statSync(folder), statSync(real)];
  return wanted.dev === found.dev && wanted.ino === found.ino ? real : folder;
}

/**
 * The file that a path leads to, so that a link into a folder of dotfiles stays a link. That file
 * need not exist yet, but its folder must.
 */
export function targetOf(file: string): string {
  const { basename, dirname, sep } = paths();
  let path = file;
  for (let links = 0; links < MOST_LINKS; links++) {
    const folder = dirname(path);
    if (!nodeFs().statSync(folder, { throwIfNoEntry: false })) refuseBrokenLink(file, folder);
    const real = realFolder(folder);
    // `join` would apply any `..` that is left.
    path = (real.endsWith(sep) ? real : real + sep) + basename(path);
    if (!isLink(path)) return path;
    path = follow(path);
  }
  // The links form a loop, for which the system has an error.
  return nodeFs().realpathSync.native(file);
}

/** Gives a file to its folder's owner, whom a file of root's would lock out after `sudo`. */
export function keepOwner(file: string): void {
  if (process.getuid?.() !== 0) return;
  const { uid, gid } = nodeFs().statSync(paths().dirname(file));
  try {
    if (uid !== 0) nodeFs().lchownSync(file, uid, gid);
  } catch {
    // Root may not give files away here, as in some containers. The file is still saved.
  }
}

/** Makes a private folder, and any that are missing above it. */
export function makeFolder(folder: string): void {
  const above = paths().dirname(folder);
  if (above === folder || nodeFs().statSync(folder, { throwIfNoEntry: false })) return;
  if (isLink(folder)) refuseBrokenLink(folder, follow(folder));
  makeFolder(above);
  // `recursive`, because another writer may have made it meanwhile.
  nodeFs().mkdirSync(folder, { recursive: true, mode: 0o700 });
  keepOwner(folder);
}

/** Throws the system's own error if no file can be made beside this one. */
export function checkWritable(file: string): void {
  const { accessSync, constants } = nodeFs();
  accessSync(paths().dirname(file), constants.W_OK | constants.X_OK);
}

async function renameWithRetry(from: string, to: string): Promise<void> {
  const deadline = performance.now() + LONGEST_RETRY_MS;
  for (let pause = 5; ; pause = Math.min(pause * 2, 200)) {
    try {
      return nodeFs().renameSync(from, to);
    } catch (error) {
      const isBusy = BUSY_CODES.includes((error as NodeJS.ErrnoException).code ?? "");
      if (!isBusy || performance.now() > deadline) throw error;
    }
    await Bun.sleep(pause);
  }
}

/** Replaces a file in one step. A reader, or a crash, finds either the old text or the new. */
export async function replaceFile(file: string, content: string): Promise<void> {
  const { rmSync, writeFileSync } = nodeFs();
  // Only the holder of the lock uses this name. If it is there, its writer has died.
  const draft = `${file}.new`;
  rmSync(draft, { force: true });
  try {
    writeFileSync(draft, content, { flag: "wx", mode: 0o600, flush: true });
    keepOwner(draft);
    await renameWithRetry(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
}

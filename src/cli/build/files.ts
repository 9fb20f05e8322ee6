import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, posix, relative, sep } from "node:path";
import { CliError } from "../../errors.js";
import type { Analysis } from "./analyze.js";
import { entryName, type Placement } from "./bundler.js";
import { FILES_FOLDER, type Files, forwardingModule, storedPath } from "./embedded/layout.js";
import { publicManifest } from "./manifest.js";
import { isPlatformPackage } from "./native.js";
import { shown } from "./options.js";
import { findPackage, type Installed, isWithin, packageOf, withDependencies } from "./packages.js";
import { installedAt, nameOf } from "./separate.js";
import { admits, type Target } from "./targets.js";

/** The files that a program carries, by their absolute paths on the author's disk. */
class Collection {
  readonly files = new Set<string>();
  readonly emptyFolders = new Set<string>();
  readonly packages = new Map<string, Installed>();

  constructor(private readonly analysis: Analysis) {}

  /** Adds a file or a folder. A link is replaced by what it leads to. */
  private add(path: string, skipped = "", above: readonly string[] = []): void {
    const problem = (text: string) =>
      new CliError(`the asset '${shown(this.analysis.options, path)}' ${text}`);
    if (!existsSync(path)) throw problem("is a link to nothing");
    const stats = statSync(path);
    if (stats.isFile()) return void this.files.add(path);
    if (!stats.isDirectory()) throw problem("is neither a file nor a folder");
    const real = realpathSync(path);
    if (above.includes(real)) throw problem("is a link to a folder that holds it");
    const names = readdirSync(path).filter((name) => name !== skipped);
    if (names.length === 0) this.emptyFolders.add(path);
    for (const name of names.sort()) this.add(join(path, name), "", [...above, real]);
  }

  addAsset(path: string): void {
    const { project, options } = this.analysis;
    if (isWithin(path, project.folder) || isWithin(path, options.out))
      throw new CliError(`the asset '${shown(options, path)}' holds the project or its build`, {
        hint: "name the files and folders that the program reads",
        exitCode: 2,
      });
    const real = realpathSync(path);
    const owner = packageOf(join(real, "file"));
    const installed = owner && findPackage(`${owner.manifest.name}`, project.folder);
    const isInstalled = relative(project.folder, path).split(sep).includes("node_modules");
    // A library sees the real path of its folder, and not the link in `node_modules`.
    this.add(isInstalled ? real : path);
    if (!installed || installed.folder !== owner.folder || owner.folder === project.folder) return;
    // With these, `require.resolve` finds the file by its package's name.
    this.files.add(join(owner.folder, "package.json"));
    this.packages.set(installed.link, installed);
  }

  addPackage(installed: Installed): void {
    this.packages.set(installed.link, installed);
    this.add(installed.folder, "node_modules");
  }
}

/** The packages that an executable for a target, or a bundle, carries whole. */
export function carriedFor({ separate }: Analysis, target?: Target): Installed[] {
  const all = separate.carried.flatMap(withDependencies);
  return all.filter((it) => !target || !isPlatformPackage(it) || admits(it, target));
}

/**
 * The folders of bundled code that would not exist among `paths`. The system cannot follow
 * `src/commands/../../data` unless `src/commands` exists, so each of them gets a file.
 */
function foldersOfCode({ sources }: Analysis, paths: readonly string[]): Set<string> {
  const hasFiles = (folder: string) => paths.some((path) => isWithin(folder, path));
  const located = [...sources.read.values()].filter(
    ({ code, isOwn, rewritten }) =>
      rewritten && (isOwn || hasFiles(`${sources.ownerOf(code.file)?.folder}`)),
  );
  return new Set(
    located
      .map(({ code }) => dirname(code.file))
      .filter((it) => !hasFiles(it))
      .sort(),
  );
}

/** The files of a built program, and the way to store them beside its code. */
export interface CarriedFiles extends Placement {
  /** Writes the files into a folder, and gives the path of the folder that this makes there, if any. */
  write(folder: string): string | undefined;
}

/**
 * Lays out the files that a program carries as they lie on the author's disk, so that every relative
 * path between them holds. `main` is the name of the entry's built file.
 */
export function carriedFiles(analysis: Analysis, main: string, target?: Target): CarriedFiles {
  const { project, options, automatic, sources } = analysis;
  const collection = new Collection(analysis);
  for (const path of [...options.assets, ...automatic])
    if (!installedAt(path)) collection.addAsset(path);
  for (const installed of carriedFor(analysis, target)) collection.addPackage(installed);
  const { files, emptyFolders, packages } = collection;
  const hasFiles = files.size + emptyFolders.size + options.entries.length > 0;
  const manifest = join(project.folder, "package.json");
  files.add(manifest);

  let root = project.folder;
  for (const path of [...files, ...emptyFolders, ...packages.keys(), ...options.entries])
    while (!isWithin(root, path) && root !== dirname(root)) root = dirname(root);
  const nameOfFile = (file: string): string => {
    if (isWithin(root, file)) return relative(root, file).replaceAll(sep, "/");
    // No file of this library is carried, so its name only has to say nothing of the author's disk.
    const owner = sources.ownerOf(file);
    const inPackage = owner ? relative(owner.folder, file).replaceAll(sep, "/") : basename(file);
    return `node_modules/${owner?.manifest.name}/${inPackage}`;
  };
  const layout = { format: options.format, entry: nameOfFile(project.entry) };
  if (!hasFiles) return { layout, nameOf: nameOfFile, write: () => undefined };

  const built = new Map(options.entries.map((path, index) => [path, entryName(path, index)]));
  for (const path of built.keys()) files.delete(path);
  if (!files.has(project.entry)) built.set(project.entry, main);
  const contents = [...files].sort().map((path) => ({
    name: nameOfFile(path),
    bytes: path === manifest ? Buffer.from(publicManifest(project)) : readFileSync(path),
    isExecutable: !!(statSync(path).mode & 0o100),
  }));
  const bytes = Buffer.from("The code of this folder is built into the program.\n");
  for (const folder of foldersOfCode(analysis, [...files, ...built.keys()]))
    if (isWithin(root, folder))
      contents.push({ name: nameOfFile(join(folder, "built-in.txt")), bytes, isExecutable: false });
  const listing = {
    files: contents.map((it) => [it.name, it.bytes.length, it.isExecutable] as const),
    emptyFolders: [...emptyFolders].map(nameOfFile),
    links: [...packages.values()].flatMap(({ link, folder }) =>
      link === folder ? [] : [[nameOfFile(link), nameOfFile(folder)] as const],
    ),
    entries: [...built].map(([path, name]) => [nameOfFile(path), name] as const),
    packages: [...new Set([...packages.values()].map(nameOf))],
  };
  const hash = new Bun.SHA256().update(JSON.stringify(listing));
  for (const { bytes } of contents) hash.update(bytes);
  const isPlain = (name: string) => storedPath(name) === name;
  const workInPlace =
    !target &&
    listing.emptyFolders.length + listing.links.length === 0 &&
    listing.entries.every(([name]) => isPlain(name)) &&
    contents.every(({ name, isExecutable }) => isPlain(name) && !isExecutable);
  const id = `${project.command}-${hash.digest("hex").slice(0, 16)}`;
  return {
    layout: { ...layout, files: { id, workInPlace, ...listing } satisfies Files },
    nameOf: nameOfFile,
    write(folder) {
      const put = (name: string, content: string | Buffer) => {
        const path = join(folder, FILES_FOLDER, storedPath(name));
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, content);
      };
      for (const { name, bytes } of contents) put(name, bytes);
      for (const [name, file] of workInPlace ? listing.entries : []) {
        const way = posix.relative(posix.dirname(`/${FILES_FOLDER}/${name}`), `/${file}`);
        put(name, forwardingModule(name, way));
      }
      return join(folder, FILES_FOLDER);
    },
  };
}

import { basename, dirname, join } from "node:path";
import type { Layout } from "./layout.js";
import { importPath, isUrl, requireFor, type Search } from "./modules.js";
import { rootOf } from "./unpack.js";

/** The build fills this in. */
declare const $layout: Layout;

const { format, entry, files } = $layout;

/** The folder of the built code. */
const CODE = import.meta.dir;

/** Where a package manager put the program. An executable from an archive has no packages around it. */
const INSTALLED = { bundle: [CODE], npm: [dirname(process.execPath)], binary: [] }[format];

let root: string | undefined;

function pathOf(name: string): string {
  if (!files) return name === entry ? Bun.main : join(CODE, basename(name));
  root ??= rootOf(files, CODE);
  return join(root, name);
}

/** Stands in for a source file's `import.meta`, `require` and `import()`. Nothing is unpacked until a path is read. */
class Place {
  private readonly search: Search;
  private ownRequire: NodeJS.Require | undefined;

  constructor(
    private readonly locate: () => string,
    readonly main = false,
  ) {
    this.search = {
      folder: () => this.dir,
      starts: (name) => (files?.packages.includes(name) ? [this.dir, ...INSTALLED] : INSTALLED),
    };
  }

  get path(): string {
    return this.locate();
  }
  get filename(): string {
    return this.path;
  }
  get file(): string {
    return basename(this.path);
  }
  get url(): string {
    return Bun.pathToFileURL(this.path).href;
  }
  get dir(): string {
    return dirname(this.path);
  }
  get dirname(): string {
    return this.dir;
  }
  get env(): typeof process.env {
    return process.env;
  }
  /** Stands in for `Bun.main`. */
  get entry(): string {
    return pathOf(entry);
  }
  /** Stands in for `require.main`. */
  get mainModule(): Pick<NodeJS.Module, "filename" | "path" | "paths" | "require"> {
    const { path, dir, require } = placeOf(entry);
    return { filename: path, path: dir, paths: [], require };
  }
  get require(): NodeJS.Require {
    this.ownRequire ??= requireFor(this.search);
    return this.ownRequire;
  }

  readonly resolve = (specifier: string): string => {
    const path = importPath(specifier, this.search);
    return isUrl(path) ? path : Bun.pathToFileURL(path).href;
  };
  readonly resolveSync = (specifier: string): string =>
    Bun.resolveSync(importPath(specifier, this.search), this.dir);

  async import(specifier: unknown, options?: ImportCallOptions): Promise<unknown> {
    return import(importPath(specifier, this.search), options);
  }

  /** Lets the rewrite wrap an expression without starting it with a bracket. */
  same<T>(value: T): T {
    return value;
  }

  join(path: string): string {
    return join(this.dir, path);
  }

  /** Replaces Bun's `require`. A library's own function of that name is left as it is. */
  adopt(require: unknown): unknown {
    return typeof require === "function" && "cache" in require && "extensions" in require
      ? this.require
      : require;
  }

  createRequire(from: string | URL): NodeJS.Require {
    const path = `${from}`.startsWith("file:") ? Bun.fileURLToPath(from) : `${from}`;
    const isOwn = [CODE, root].some((folder) => folder && join(path).startsWith(join(folder)));
    if (!isOwn) return process.getBuiltinModule("node:module").createRequire(from);
    return new Place(() => (/[\\/]$/.test(path) ? `${path}index.js` : path)).require;
  }
}

const places = new Map<string, Place>();

/** The place of the source file that has this path among the program's files. */
export function placeOf(name: string): Place {
  const place =
    places.get(name) ?? new Place(() => pathOf(name), name === entry && Bun.isMainThread);
  places.set(name, place);
  return place;
}

import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { Code, type Span } from "./code/code.js";
import { type Load, loadsIn, typedImports } from "./code/loads.js";
import { filesNeededOnDisk } from "./code/lookups.js";
import { rewrite } from "./code/rewrite.js";
import { needsNoSearch, packageName } from "./embedded/modules.js";
import { isNative, isPlatformPackage } from "./native.js";
import {
  findPackage,
  isOptionalFor,
  type Package,
  packageOf,
  resolveOptional,
} from "./packages.js";
import type { Project } from "./project.js";
import type { SeparatePackages } from "./separate.js";

/** A file of JavaScript or TypeScript that goes into the program. */
export interface Source {
  readonly code: Code;
  /** Whether the author wrote it: it is in the project, or in a package of its workspace. */
  readonly isOwn: boolean;
  /** The calls that load or find a module at run time. */
  readonly unbundled: readonly Load[];
  /** The strings that name a Worker's file, with that file. */
  readonly workers: readonly (Span & { readonly path: string })[];
  /** The strings that name a package for a logger to load, with that package's path. */
  readonly transports: readonly (Span & { readonly link: string })[];
  /** The files that are imported `with { type: "file" }`, and are carried as assets. */
  readonly imported: readonly (Span & { readonly path: string })[];
  /** The file's new text, given its path among the program's files. */
  readonly rewritten: ((name: string) => string) | undefined;
}

/** Whether a file is one of the kit's own, which need no files and no rewriting. */
export function isKitFile(file: string, owner: Package | undefined = packageOf(file)): boolean {
  const isKit = owner?.manifest.name === "curtaincall";
  return isKit && /^(src|lib|dist)[\\/]/.test(relative(owner.folder, file));
}

/** Reads each source file of a program once, and decides which of its modules are bundled. */
export class Sources {
  readonly read = new Map<string, Source>();
  /** The files that are imported as text or as a file. They are data, even if they hold code. */
  readonly data = new Set<string>();
  private readonly owners = new Map<string, Package | undefined>();

  constructor(
    private readonly project: Project,
    private readonly separate: SeparatePackages,
  ) {}

  ownerOf(file: string): Package | undefined {
    const folder = dirname(file);
    if (!this.owners.has(folder)) this.owners.set(folder, packageOf(file));
    return this.owners.get(folder);
  }

  /** A file's source, unless it is data or the kit's. */
  get(file: string): Source | undefined {
    if (this.data.has(file) || isKitFile(file, this.ownerOf(file)) || !existsSync(file))
      return undefined;
    const source = this.read.get(file) ?? this.readSource(file);
    this.read.set(file, source);
    return source;
  }

  /** Whether a package that a file names stays out: it is separate, or optional and either missing or native. */
  leavesOut(specifier: string, file: string): boolean {
    const [from, owner, name] = [dirname(file), this.ownerOf(file), packageName(specifier)];
    if (!owner || isKitFile(file, owner) || needsNoSearch(specifier)) return false;
    if (this.separate.has(specifier, from)) return true;
    if (!isOptionalFor(owner, name)) return false;
    const found = findPackage(name, from);
    return !found || (!isPlatformPackage(found) && isNative(found));
  }

  private isOwn(file: string): boolean {
    return !/(^|[\\/])node_modules[\\/]/.test(relative(this.project.folder, file));
  }

  private isBundled(code: Code, { kind, specifiers, call, isCreated }: Load): boolean {
    // As a statement, `require.resolve` only tests that a package is there.
    const isTest = /[;{]\s*$/.test(code.before(call.start)) && /^\s*;/.test(code.after(call.end));
    if (kind === "resolve" && !isTest) return false;
    const isOwn = this.isOwn(code.file);
    const isGuarded = () =>
      code.isInTry(call.start) || /^\s*\.(catch|then)\(/.test(code.after(call.end));
    return specifiers.some((specifier) => {
      if (needsNoSearch(specifier)) return true;
      if (this.leavesOut(specifier, code.file)) return false;
      const path = resolveOptional(specifier, dirname(code.file));
      // An addon that a library compiles at install and can do without only makes it faster.
      if (path)
        return isOwn || !/[\\/]build[\\/](Release|Debug)[\\/].*\.node$/.test(path) || !isGuarded();
      // The bundler reports a mistake in the author's code, unless a plugin knows the name.
      return isOwn && !isCreated && !isGuarded();
    });
  }

  /** Bun reads a Worker's relative path from the working folder, which for the author is the project's. */
  private workersIn(code: Code): Source["workers"] {
    return code.find(/\bnew\s+(?:[\w$]+\.)?Worker\(/g).flatMap(({ end }) => {
      const [first] = code.argsAt(end - 1);
      const name = code.stringIn(first);
      if (!first || !name || !/^[^:(\n/][^:(\n]*\.[cm]?[jt]sx?$/.test(name)) return [];
      const folders = [this.project.folder, dirname(code.file)];
      const [found] = folders.flatMap((it) => resolveOptional(resolve(it, name), it) ?? []);
      return [{ ...first, path: found ?? join(dirname(code.file), name) }];
    });
  }

  /** pino looks for the package of `{ target: "pino-pretty" }` beside its caller's file. */
  private transportsIn(code: Code): Source["transports"] {
    if (!/\btransports?\b/.test(code.masked)) return [];
    return code.find(/(?<=\btarget:\s*)["']\0+["']/g).flatMap((span) => {
      const found = findPackage(packageName(code.textOf(span.start + 1)), dirname(code.file));
      return found ? [{ ...span, link: found.link }] : [];
    });
  }

  private readSource(file: string): Source {
    const code = new Code(file, readFileSync(file, "utf8"));
    for (const { specifier, attributes } of typedImports(code)) {
      const path =
        /["'](text|file)["']/.test(attributes) && resolveOptional(specifier, dirname(file));
      if (path) this.data.add(path);
    }
    const loads = loadsIn(code);
    const unbundled = loads.filter((load) => !this.isBundled(code, load));
    const isOwn = this.isOwn(file);
    const workers = isOwn ? this.workersIn(code) : [];
    const imported = (isOwn ? filesNeededOnDisk(code) : []).flatMap((each) => {
      const path = resolveOptional(each.specifier, dirname(file));
      return path ? [{ ...each, path }] : [];
    });
    const isBundled = (load: Load) => !unbundled.includes(load);
    const transports = isOwn ? this.transportsIn(code) : [];
    const packages = transports.filter(({ link }) =>
      this.separate.contains(join(link, "package.json")),
    );
    const rewritten = rewrite(code, { loads, isBundled, workers, packages, imported });
    return { code, isOwn, unbundled, workers, transports, imported, rewritten };
  }
}

// Outside a binary, only CommonJS can have bytecode, and a program with a top-level `await` cannot be
// CommonJS. The packed kit already is. So a bundle takes the kit's files as they are, bytecode and
// all, and only the rest goes through the bundler.

import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { BunPlugin } from "bun";
import { packageOf, resolveOptional } from "./packages.js";
import type { Project } from "./project.js";

/** Where the kit's files go, beside the program's. A report knows the kit's frames by the `dist`. */
export const KIT_FOLDER = "curtaincall/dist";

const IMPORT = /\b(require|import)\("([^"]+)"\)/g;

/** The name of the file through which the kit reaches a library, without its extension. */
function bridgeName(specifier: string): string {
  return `library-${specifier.replace(/\W+/g, "-").replace(/^-/, "")}`;
}

/** The packed kit that a project has installed, and the files of it that a bundle needs. */
export class PrebuiltKit {
  /** The names of the files that the program may load. */
  private readonly used = new Set<string>();
  private readonly libraries: readonly string[];
  /** Whether the program imports clack itself. The kit must then use that clack, and not its own copy. */
  private sharesClack = false;

  private constructor(readonly folder: string) {
    const { dependencies, peerDependencies } = packageOf(join(folder, "index.cjs"))?.manifest ?? {};
    this.libraries = Object.keys({ ...Object(dependencies), ...Object(peerDependencies) });
  }

  /** Finds the project's kit. One that was installed from git is source, and is bundled as usual. */
  static of(project: Project): PrebuiltKit | undefined {
    const core = resolveOptional("curtaincall", dirname(project.entry));
    return core?.endsWith("index.cjs") ? new PrebuiltKit(dirname(core)) : undefined;
  }

  /** Code for the top of each file of the program. It is complete after a first pass of the bundler. */
  get banner(): string {
    return this.sharesClack ? 'globalThis[Symbol.for("curtaincall.bundlesClack")]=true;' : "";
  }

  /** Replaces each CommonJS file of the kit with a `require` of its copy. */
  readonly plugin: BunPlugin = {
    name: "prebuilt-kit",
    setup: (build) => {
      build.onResolve({ filter: /^\.\/curtaincall\/dist\/[\w-]+\.cjs$/ }, ({ path }) => ({
        path,
        external: true,
      }));
      build.onResolve({ filter: /^@clack\/prompts$/ }, ({ importer }) => {
        this.sharesClack ||= dirname(importer) !== this.folder;
        return undefined;
      });
      build.onLoad({ filter: /\.cjs$/ }, ({ path }) => {
        if (dirname(path) !== this.folder) return undefined;
        this.use(basename(path));
        return { loader: "js", contents: standInFor(path) };
      });
    },
  };

  private importsOf(name: string): { kind: string; specifier: string }[] {
    const calls = readFileSync(join(this.folder, name), "utf8").matchAll(IMPORT);
    return [...calls].map(([, kind = "", specifier = ""]) => ({ kind, specifier }));
  }

  private use(name: string): void {
    if (this.used.has(name)) return;
    this.used.add(name);
    for (const { specifier } of this.importsOf(name))
      if (/^\.\/[\w-]+\.cjs$/.test(specifier)) this.use(basename(specifier));
  }

  /** Whether a specifier names one of the kit's libraries, and that library is installed. */
  private isLibrary(specifier: string): boolean {
    return (
      this.libraries.some((name) => `${specifier}/`.startsWith(`${name}/`)) &&
      resolveOptional(specifier, this.folder) !== undefined
    );
  }

  /**
   * The source of an entry point for each library that the used files load, by its path. They are
   * bundled together with the program, so a library that both import exists once.
   */
  bridges(): Record<string, string> {
    const imports = [...this.used].sort().flatMap((name) => this.importsOf(name));
    const bridges: Record<string, string> = {};
    for (const { kind, specifier } of imports.filter((it) => this.isLibrary(it.specifier))) {
      const quoted = JSON.stringify(specifier);
      bridges[join(this.folder, `${bridgeName(specifier)}.js`)] =
        kind === "require"
          ? `const library = require(${quoted}); export { library as "module.exports" };`
          : `import * as library from ${quoted}; export * from ${quoted};
             export default { ...library }.default;`;
    }
    return bridges;
  }

  /** Copies the used files beside the program's, with their imports of libraries sent to the bridges. */
  copyInto(programFolder: string): void {
    for (const name of this.used) {
      const [from, to] = [join(this.folder, name), join(programFolder, KIT_FOLDER, name)];
      const text = readFileSync(from, "utf8");
      const linked = text.replace(IMPORT, (call, kind, specifier) =>
        this.isLibrary(specifier) ? `${kind}("../../${bridgeName(specifier)}.js")` : call,
      );
      mkdirSync(dirname(to), { recursive: true });
      // Bytecode fits only the text that it was made from.
      if (linked === text && existsSync(`${from}.jsc`))
        cpSync(`${from}.jsc`, `${to}.jsc`, { dereference: true });
      if (existsSync(`${from}.map`)) writeFileSync(`${to}.map`, withoutSource(`${from}.map`));
      writeFileSync(to, linked);
    }
  }
}

/** The text of a source map with only names and positions. The source would be a quarter of the download. */
function withoutSource(path: string): string {
  const map = JSON.parse(readFileSync(path, "utf8"));
  return JSON.stringify({ ...map, sourcesContent: map.sources.map(() => "") });
}

/** A module that exports what one of the kit's files does. `require` starts no threads, as `import` would. */
function standInFor(path: string): string {
  const load = `require("./${KIT_FOLDER}/${basename(path)}")`;
  if (basename(path) !== "index.cjs") return `module.exports = ${load};`;
  // Every run loads the core, so spare it the getters that the bundler would make for CommonJS.
  const names = Object.keys(require(path));
  return `const core = ${load}; export default core; export const { ${names} } = core;`;
}

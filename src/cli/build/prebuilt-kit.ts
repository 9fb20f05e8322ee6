// Outside a binary, only CommonJS can have bytecode, and a program with a top-level `await` cannot be
// CommonJS. The packed kit already is. So a bundle takes the kit's files as they are, bytecode and
// all, and only the rest goes through the bundler.

import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { BunPlugin } from "bun";
import { CONTENTS_FILE, type Contents } from "./kit-contents.js";
import { NO_SOURCE } from "./no-source.js";
import { isWithin, resolveOptional } from "./packages.js";
import type { Project } from "./project.js";

/** Where the kit's files go, beside the program's. A report knows the kit's frames by the `dist`. */
export const KIT_FOLDER = "curtaincall/dist";

/** The name of the program's file that stands for a bundle which loads a library. */
function bridgeName(bundle: string): string {
  return `library-${basename(bundle, ".cjs")}.js`;
}

/** The packed kit that a project has installed, and the files of it that a bundle needs. */
export class PrebuiltKit {
  /** The names of the files that the program may load. */
  private readonly used = new Set<string>();
  private readonly contents: Contents;
  /** Whether the program imports clack itself. The kit must then use that clack, and not its own copy. */
  private sharesClack = false;

  private constructor(readonly folder: string) {
    this.contents = JSON.parse(readFileSync(join(folder, CONTENTS_FILE), "utf8"));
  }

  /** Finds the project's kit. A kit that lists no bundles, such as one from git, is bundled as usual. */
  static of(project: Project): PrebuiltKit | undefined {
    const core = resolveOptional("curtaincall", dirname(project.entry));
    return core && existsSync(join(dirname(core), CONTENTS_FILE))
      ? new PrebuiltKit(dirname(core))
      : undefined;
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
        this.sharesClack ||= !isWithin(this.folder, importer);
        return undefined;
      });
      build.onLoad({ filter: /(\.cjs|[\\/]errors\.js)$/ }, ({ path }) => {
        if (dirname(path) !== this.folder) return undefined;
        // The modules behind the bridges get their error classes from the core.
        const name = basename(path) === "errors.js" ? "index.cjs" : basename(path);
        this.use(name);
        return { loader: "js", contents: standInFor(join(this.folder, name)) };
      });
    },
  };

  private use(name: string): void {
    if (this.used.has(name)) return;
    this.used.add(name);
    for (const link of this.contents[name]?.links ?? []) this.use(link);
  }

  /**
   * The source of an entry point for each used bundle that loads a library, by its path. These are
   * bundled together with the program, so a library that both import exists once.
   */
  bridges(): Record<string, string> {
    const bridges: Record<string, string> = {};
    for (const name of [...this.used].sort()) {
      const bridge = this.contents[name]?.bridge;
      if (bridge) bridges[join(this.folder, bridgeName(name))] = bridge;
    }
    return bridges;
  }

  /** Copies the used bundles beside the program's files. A bundle that has a bridge only leads to it. */
  copyInto(programFolder: string): void {
    for (const name of this.used) {
      const [from, to] = [join(this.folder, name), join(programFolder, KIT_FOLDER, name)];
      mkdirSync(dirname(to), { recursive: true });
      if (this.contents[name]?.bridge) {
        writeFileSync(to, `module.exports = require("../../${bridgeName(name)}");\n`);
        continue;
      }
      cpSync(from, to, { dereference: true });
      if (existsSync(`${from}.jsc`)) cpSync(`${from}.jsc`, `${to}.jsc`, { dereference: true });
      if (existsSync(`${from}.map`)) writeFileSync(`${to}.map`, withoutSource(`${from}.map`));
    }
  }
}

/** The text of a source map, for a folder that lacks the files which the map names. */
function withoutSource(path: string): string {
  const map = JSON.parse(readFileSync(path, "utf8"));
  return JSON.stringify({ ...map, sourcesContent: map.sources.map(() => NO_SOURCE) });
}

/** A module that exports what one of the kit's files does. `require` starts no threads, as `import` would. */
function standInFor(path: string): string {
  const load = `require("./${KIT_FOLDER}/${basename(path)}")`;
  if (basename(path) !== "index.cjs") return `module.exports = ${load};`;
  // Every run loads the core, so spare it the getters that the bundler would make for CommonJS.
  const names = Object.keys(require(path));
  return `const core = ${load}; export default core; export const { ${names} } = core;`;
}

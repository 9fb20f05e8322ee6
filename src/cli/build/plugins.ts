import { basename, dirname, join } from "node:path";
import type { BunPlugin } from "bun";
import { RUNTIME } from "./code/rewrite.js";
import { publicManifest } from "./manifest.js";
import { ownFile, resolveOptional } from "./packages.js";
import type { Project } from "./project.js";
import type { Sources } from "./sources.js";

/** Notes each file that the bundler reads. */
export function recorder(files: Set<string>): BunPlugin {
  return {
    name: "recorder",
    setup: (build) => void build.onLoad({ filter: /./ }, ({ path }) => void files.add(path)),
  };
}

/** A program that imports its `package.json` must not carry the author's local paths with it. */
export function withoutLocalPaths(project: Project): BunPlugin {
  return {
    name: "without-local-paths",
    setup(build) {
      build.onLoad({ filter: /package\.json$/ }, ({ path, loader }) =>
        path === join(project.folder, "package.json")
          ? { contents: publicManifest(project), loader }
          : undefined,
      );
    },
  };
}

/**
 * The three modules that stand for a static import of a package which is not bundled. Only CommonJS
 * can export names that the bundler does not know, and only an ES module can wait for an `import()`.
 */
function standIn(part: string, specifier: string, importer: string): string {
  const other = (name: string) => JSON.stringify(`separate:${name}:${importer}:${specifier}`);
  const key = `Symbol.for(${JSON.stringify(`curtaincall.import:${importer}:${specifier}`)})`;
  if (part === "names") return `module.exports = globalThis[${key}];`;
  if (part === "module")
    return `import all from ${other("load")}; export * from ${other("names")}; export default all.default;`;
  const load = `placeOf(${JSON.stringify(importer)}).import(${JSON.stringify(specifier)})`;
  return `import { placeOf } from "${RUNTIME}"; export default globalThis[${key}] = await ${load};`;
}

/**
 * Gives rewritten code the files of `embedded/`. They get a namespace, because the bundler refuses a
 * plugin's path that has `..` in any name, and pnpm makes such names.
 */
export const runtimeLoader: BunPlugin = {
  name: "runtime",
  setup(build) {
    const namespace = "curtaincall";
    build.onResolve({ filter: new RegExp(`^${RUNTIME}$`) }, () => ({
      path: "embedded/place",
      namespace,
    }));
    build.onResolve({ filter: /^\.\/\w+\.js$/ }, ({ path, importer }) =>
      importer.startsWith("embedded/")
        ? { path: `embedded/${basename(path, ".js")}`, namespace }
        : undefined,
    );
    build.onLoad({ filter: /./, namespace }, async ({ path }) => ({
      contents: await Bun.file(ownFile(path)).text(),
      loader: "ts",
    }));
  },
};

/** Rewrites the sources, and leaves out the packages that are loaded at run time. */
export function rewriter(sources: Sources, nameOf: (file: string) => string): BunPlugin {
  const namespace = "separate";
  return {
    name: "rewriter",
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, ({ path, importer, kind }) => {
        if (path.startsWith("separate:"))
          return { path: path.slice("separate:".length), namespace };
        if (kind !== "import-statement" || !sources.leavesOut(path, importer)) return undefined;
        return { path: `module:${nameOf(importer)}:${path}`, namespace };
      });
      build.onLoad({ filter: /./, namespace }, ({ path }) => {
        const [, part = "", importer = "", specifier = ""] = /^(\w+):(.*):(.*)$/.exec(path) ?? [];
        return { contents: standIn(part, specifier, importer), loader: "js" };
      });
      build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, ({ path, loader }) => {
        const rewritten = sources.get(path)?.rewritten;
        return rewritten && { contents: rewritten(nameOf(path)), loader };
      });
      // Bun runs a file with no extension as TSX, and its bundler would only copy the file.
      build.onLoad({ filter: /(^|[\\/])[^.\\/]+$/ }, ({ path }) => {
        const source = sources.get(path);
        return (
          source && {
            contents: source.rewritten?.(nameOf(path)) ?? source.code.text,
            loader: "tsx",
          }
        );
      });
    },
  };
}

/**
 * Makes an imported HTML page a `Response`, which `Bun.serve` takes as a route. Bun's own form of a
 * page is a list of files, which a bundle would look for in the working folder. `pages` holds each
 * page's text by its path, and gets an empty entry for a page that it lacks.
 */
export function pageImporter(sources: Sources, pages: Map<string, string>): BunPlugin {
  const namespace = "page";
  return {
    name: "pages",
    setup(build) {
      build.onResolve({ filter: /\.html$/ }, ({ path, importer }) => {
        const file = resolveOptional(path, dirname(importer));
        if (!file || sources.data.has(file)) return undefined;
        if (!pages.has(file)) pages.set(file, "");
        return { path: `${[...pages.keys()].indexOf(file)}`, namespace };
      });
      build.onLoad({ filter: /./, namespace }, ({ path }) => {
        const html = JSON.stringify([...pages.values()][Number(path)]);
        const headers = '{ "content-type": "text/html;charset=utf-8" }';
        const contents = `export default new Response(${html}, { headers: ${headers} });`;
        return { contents, loader: "js" };
      });
    },
  };
}

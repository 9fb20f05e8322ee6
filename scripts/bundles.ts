import { isBuiltin } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import type { BuildConfig, BunPlugin } from "bun";
import manifest from "../package.json" with { type: "json" };
import { type Bundle, CONTENTS_FILE, type Contents } from "../src/cli/build/kit-contents.ts";
import { quickImports } from "./clack-copy.ts";
import { checkFooter, footerFor } from "./footer.ts";
import { packedMap } from "./maps.ts";
import { type Modules, moduleName, SOURCE_FOLDER, writeModules } from "./modules.ts";

const source = (path: string) => join(import.meta.dir, "..", path);
const CORE = source("src/index.ts");
const LAZY = source("src/lazy.ts");

/** The package's entry points, each with its source and the name of its bundle. */
export const entries = Object.entries(manifest.exports)
  .filter(([, path]) => path.endsWith(".ts"))
  .map(([entry, path]) => ({ entry, path, name: entry === "." ? "index" : entry.slice(2) }));

const onDemand = (await Bun.file(LAZY).text()).matchAll(
  /(\w+): \(\): typeof import\("(.+?)\.js"\)/g,
);

/**
 * What is built as CommonJS, by its source: the core, the items of `src/lazy.ts`, and the bodies of
 * some entry points. `sdk` is apart from `mcp` because `curtaincall build` replaces each bundle that
 * loads a library.
 */
export const commonJs = new Map([
  [CORE, "index"],
  [source("src/banner/draw.ts"), "banner"],
  [source("src/script/api.ts"), "script"],
  [source("src/mcp/command.ts"), "mcp"],
  [source("src/mcp/sdk.ts"), "sdk"],
  [source("src/config/load.ts"), "config"],
  [source("src/config/settings/index.ts"), "settings"],
  [source("src/config/syntax/js-yaml.ts"), "js-yaml"],
  [source("src/completion/command.ts"), "completion"],
  ...[...onDemand].map(([, name, path]) => [source(`src/${path}.ts`), name] as [string, string]),
]);

/**
 * The bundles that have bytecode, which is four times the size of its source. A `bytecodeDepth`
 * leaves more deeply nested functions to be compiled at their first call. It is set where most of
 * those functions never run.
 */
export const precompiled: Record<string, Pick<BuildConfig, "bytecodeDepth">> = {
  index: {},
  render: {},
  formats: {},
  validation: {},
  picocolors: {},
  terminal: {},
  questions: {},
  prompts: {},
  clackCopy: {},
  config: {},
  script: { bytecodeDepth: 1 },
  resources: { bytecodeDepth: 1 },
};

/** The entry points that share chunks. They repeat much of the core, and few runs load them. */
const SPLIT = ["repl", "docs", "testing", "cli"];

/** The files that `curtaincall build` runs, or builds into a program. */
const BUILD_PARTS = ["launcher", "write-docs", "embedded/place"];

/** Where the packed core keeps `lazy` for the other entry points, which have no `require`. */
const LAZY_KEY = 'Symbol.for("curtaincall.lazy")';

/**
 * A bundler that was given no flags would hoist the `node:` imports of any ES module to the
 * program's start, however lazily that is loaded. So it gets clack from this CommonJS file.
 */
const BUNDLED_CLACK = "clack-for-bundlers.cjs";

async function exportsOf(file: string): Promise<string[]> {
  return new Bun.Transpiler({ loader: "ts" }).scan(await Bun.file(file).text()).exports;
}

/** The file of the bundle that holds a source file's exports, if another bundle can link to it. */
function bundleOf(file: string): string | undefined {
  const name = commonJs.get(file === source("src/errors.ts") ? CORE : file);
  return name && `./${name}.cjs`;
}

/**
 * A CommonJS bundle is whole, with no shared chunks, so that a run loads few files. Pure code is
 * repeated. The error classes and the other bundles are linked to, except that a bundle which
 * `standsAlone` holds a copy of all that it imports, and links only to what it loads on demand.
 */
function linker(own: string, standsAlone = false): BunPlugin {
  return {
    name: "linker",
    setup(build) {
      build.onResolve({ filter: /^\.\.?\// }, ({ path, importer, kind }) => {
        if (path.endsWith(".cjs") && importer.endsWith(".link")) return { path, external: true };
        const file = resolve(dirname(importer), path).replace(/\.js$/, ".ts");
        const other = bundleOf(file);
        if (!other) return undefined;
        if (!own || kind !== "import-statement") return { path: other, external: true };
        if (standsAlone || other === `./${own}.cjs`) return undefined;
        // In CommonJS, each import would become a `require` that resolves its path again. So all
        // imports of one file go through one small module.
        return { path: `${moduleName(file)}.link`, namespace: "link" };
      });
      build.onLoad({ filter: /./, namespace: "link" }, async ({ path }) => {
        const file = join(SOURCE_FOLDER, path.replace(/\.js\.link$/, ".ts"));
        const contents = `export { ${await exportsOf(file)} } from "${bundleOf(file)}";`;
        return { contents, loader: "js" };
      });
    },
  };
}

/** Gives the bundler each module's JavaScript, so that a source map leads to that file's lines. */
function fromModules(modules: Modules): BunPlugin {
  return {
    name: "modules",
    setup(build) {
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const contents = modules.get(path);
        return contents === undefined ? undefined : { contents, loader: "js" };
      });
    },
  };
}

const SHARED = { target: "bun", packages: "external", minify: true } satisfies Partial<BuildConfig>;

/**
 * Builds what Bun runs, with source maps and any bytecode. Bun reads a map only to print a stack,
 * and would otherwise show a page of minified code above each of the kit's errors.
 */
async function writeBuild(folder: string, config: BuildConfig, modules: Modules): Promise<void> {
  const { outputs } = await Bun.build({ ...config, sourcemap: "external" });
  for (const file of outputs) {
    const content = file.kind === "sourcemap" ? packedMap(await file.text(), modules) : file;
    await Bun.write(join(folder, basename(file.path)), content);
  }
}

/** Options that build entry points as ES modules, since CommonJS would add a default export. */
function asModules(paths: readonly string[], modules: Modules): BuildConfig {
  const lazy = `import core from "./index.js"; export const lazy = core[${LAZY_KEY}];`;
  return {
    ...SHARED,
    entrypoints: paths.map(source),
    root: SOURCE_FOLDER,
    naming: { entry: "[dir].mjs", chunk: "chunk-[hash].mjs" },
    splitting: paths.length > 1,
    plugins: [linker(""), fromModules(new Map([...modules, [LAZY, lazy]]))],
  };
}

/** Options that build `entry` as CommonJS, the only form that Bun takes bytecode for. */
async function asCommonJs(entry: string, name: string, modules: Modules): Promise<BuildConfig> {
  // A plain object: the getters that Bun would make of `export` cost about a millisecond.
  const exports = await exportsOf(entry);
  const fields = name === "index" ? [...exports, `[${LAZY_KEY}]: lazy`] : exports;
  const start = source(`${name}.cjs`);
  const code = `import { ${exports} } from ${JSON.stringify(entry)};
    import { lazy } from ${JSON.stringify(LAZY)};
    EXPORTS = { ${fields} };`;
  // Each further file would cost a script as much as a command, and the script may have deleted it.
  const plugins = [linker(name, name === "script"), fromModules(modules)];
  return {
    ...SHARED,
    entrypoints: [start],
    files: { [start]: code },
    // The `require` that the footer gives a bundler has no `resolve`, and reaches no copy of clack.
    define: { EXPORTS: "module.exports", HAS_CLACK_COPY: "require.resolve" },
    // The bytecode records its path from here, which must say nothing of the machine that built it.
    root: source("."),
    naming: "[name].cjs",
    format: "cjs",
    banner: '"use strict";',
    plugins,
    // These two libraries load much faster from here than from their packages.
    ...(["picocolors", "js-yaml"].includes(name) && (await including(name))),
    ...(name === "clackCopy" && {
      ...(await including("@clack/prompts")),
      plugins: [...plugins, quickImports],
    }),
  };
}

/** Options that put a library inside a bundle, with its licence and those of its dependencies. */
async function including(library: string): Promise<Partial<BuildConfig>> {
  const packages = new Set([library]);
  let text = "";
  for (const name of packages) {
    const cwd = source(`node_modules/${name}`);
    const { dependencies = {} } = await Bun.file(join(cwd, "package.json")).json();
    for (const next of Object.keys(dependencies)) packages.add(next);
    const [licence] = new Bun.Glob("{LICENSE,license}*").scanSync({ cwd, absolute: true });
    text += `\n${name}:\n${await Bun.file(licence as string).text()}`;
  }
  return { packages: "bundle", banner: `"use strict";/*!${text}*/` };
}

/** A bundle as ordinary CommonJS, with no function around it. */
async function unwrapped(config: BuildConfig): Promise<string> {
  const { outputs } = await Bun.build({ ...config, target: "node" });
  return (outputs[0] as Blob).text();
}

/** The footer of a bundle that passes these specifiers to `require`. */
function footerOf(required: readonly string[]): string {
  const targets = new Map(required.map((path) => [path, path]));
  targets.delete("./clackCopy.cjs");
  if (targets.has("./clack.cjs")) targets.set("./clack.cjs", `./${BUNDLED_CLACK}`);
  return footerFor(targets);
}

/** What `curtaincall build` bundles in place of a bundle that loads a library. */
function bridgeOf(entry: string, name: string): string {
  // Every program has clack's bridge. Its module's `export * as` needs a helper of the bundler,
  // which would move all helpers into one more file for each run to load.
  if (name === "clack") return 'export const clack = require("@clack/prompts");';
  return `export * from "./${moduleName(entry)}";`;
}

/** Writes one CommonJS bundle, and gives its entry in the contents. */
async function writeCommonJs(
  folder: string,
  entry: string,
  name: string,
  modules: Modules,
): Promise<Bundle> {
  const config = await asCommonJs(entry, name, modules);
  const imports = new Bun.Transpiler({ loader: "js" })
    .scanImports(await unwrapped(config))
    .filter(({ path }) => !isBuiltin(path));
  const required = imports.filter(({ kind }) => kind === "require-call").map(({ path }) => path);
  const bytecode = precompiled[name] && { bytecode: true, ...precompiled[name] };
  await writeBuild(folder, { ...config, ...bytecode, footer: footerOf(required) }, modules);
  checkFooter(`${name}.cjs`, await Bun.file(join(folder, `${name}.cjs`)).text());
  if (name === "clack") {
    const whole = await unwrapped({ ...config, ...(await including("@clack/prompts")) });
    await Bun.write(join(folder, BUNDLED_CLACK), whole);
  }
  const isBundle = (path: string) => path.startsWith("./");
  const links = [...new Set(required.filter(isBundle).map((path) => basename(path)))];
  const loadsLibrary = imports.some(({ path }) => !isBundle(path));
  return { links, ...(loadsLibrary && { bridge: bridgeOf(entry, name) }) };
}

/** Writes all of the package's JavaScript into `folder`. */
export async function writeBundles(folder: string): Promise<void> {
  const modules = await writeModules(folder, [
    ...entries.map(({ path }) => source(path)),
    ...BUILD_PARTS.map((name) => source(`src/cli/build/${name}.ts`)),
  ]);
  const contents: Contents = {};
  for (const [entry, name] of commonJs)
    contents[`${name}.cjs`] = await writeCommonJs(folder, entry, name, modules);
  await Bun.write(join(folder, CONTENTS_FILE), JSON.stringify(contents));
  const others = [...entries, { name: "cli", path: manifest.bin.curtaincall }];
  const groups = Map.groupBy(others, ({ name }) => (SPLIT.includes(name) ? SPLIT : name));
  groups.delete("index");
  for (const group of groups.values()) {
    const paths = group.map(({ path }) => path);
    await writeBuild(folder, asModules(paths, modules), modules);
  }
}

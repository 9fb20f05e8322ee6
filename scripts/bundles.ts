import { dirname, join, relative, resolve } from "node:path";
import type { BuildConfig, BunPlugin } from "bun";
import manifest from "../package.json" with { type: "json" };
import { quickImports } from "./clack-copy.ts";

const source = (path: string) => join(import.meta.dir, "..", path);
const CORE = source("src/index.ts");
const SOURCE_FOLDER = source("src");
const LAZY = source("src/lazy.ts");

/** The package's entry points, each with its source and the name of its bundle. */
export const entries = Object.entries(manifest.exports)
  .filter(([, path]) => path.endsWith(".ts"))
  .map(([entry, path]) => ({ entry, path, name: entry === "." ? "index" : entry.slice(2) }));

const onDemand = (await Bun.file(LAZY).text()).matchAll(
  /(\w+): \(\): typeof import\("(.+?)\.js"\)/g,
);

/**
 * What is built as CommonJS with bytecode, by its source: the core, the items of `src/lazy.ts`, and
 * the bodies of the entry points whose speed matters.
 */
export const precompiled = new Map([
  [CORE, "index"],
  [source("src/banner/draw.ts"), "banner"],
  [source("src/script/api.ts"), "script"],
  [source("src/mcp/command.ts"), "mcp"],
  [source("src/config/load.ts"), "config"],
  [source("src/config/settings/index.ts"), "settings"],
  [source("src/config/syntax/js-yaml.ts"), "js-yaml"],
  [source("src/completion/command.ts"), "completion"],
  ...[...onDemand].map(([, name, path]) => [source(`src/${path}.ts`), name] as [string, string]),
]);

/** Where the packed core keeps `lazy` for the other entry points, which have no `require`. */
const LAZY_KEY = 'Symbol.for("curtaincall.lazy")';

async function exportsOf(file: string): Promise<string[]> {
  return new Bun.Transpiler({ loader: "ts" }).scan(await Bun.file(file).text()).exports;
}

/** The file of the bundle that holds a source file's exports, if another bundle can link to it. */
function bundleOf(file: string): string | undefined {
  const name = precompiled.get(file === source("src/errors.ts") ? CORE : file);
  return name && `./${name}.cjs`;
}

/**
 * Each bundle is whole, with no shared chunks, so that a run loads few files. Pure code is simply
 * repeated. The error classes and the other bundles are linked to, except that a bundle which
 * `standsAlone` holds a copy of all that it imports, and links only to what it loads on demand.
 */
function linker(own: string, standsAlone = false): BunPlugin {
  return {
    name: "linker",
    setup(build) {
      build.onResolve({ filter: /^\.\.?\// }, ({ path, importer, kind }) => {
        if (path.endsWith(".cjs") && importer.endsWith(".link")) return { path, external: true };
        if (standsAlone && kind === "import-statement") return undefined;
        const file = resolve(dirname(importer), path).replace(/\.js$/, ".ts");
        const other = bundleOf(file);
        if (!other || other === `./${own}.cjs`) return undefined;
        // In CommonJS, each import would become a `require` that resolves its path again. So all
        // imports of one file go through one small module.
        return own && kind === "import-statement"
          ? { path: `${relative(SOURCE_FOLDER, file)}.link`, namespace: "link" }
          : { path: other, external: true };
      });
      build.onLoad({ filter: /./, namespace: "link" }, async ({ path }) => {
        const file = join(SOURCE_FOLDER, path.slice(0, -".link".length));
        const contents = `export { ${await exportsOf(file)} } from "${bundleOf(file)}";`;
        return { contents, loader: "js" };
      });
    },
  };
}

const SHARED = { target: "bun", packages: "external", minify: true } satisfies Partial<BuildConfig>;

/**
 * Builds one bundle that Bun runs, with its source map and any bytecode. Bun reads the map only to print
 * a stack, and would otherwise show a page of minified code above each of the kit's errors.
 */
async function writeBundle(path: string, config: BuildConfig): Promise<void> {
  const { outputs } = await Bun.build({ ...config, sourcemap: "external" });
  for (const file of outputs) {
    if (file.kind !== "sourcemap") {
      await Bun.write(file.kind === "bytecode" ? `${path}.jsc` : path, file);
      continue;
    }
    const map = await file.json();
    // The entry that `asCommonJs` generates holds paths of the machine that built it.
    map.sourcesContent = map.sourcesContent.map((text: string) =>
      text.includes(SOURCE_FOLDER) ? "" : text,
    );
    // A frame then reads `dist/folder/file.ts`.
    map.sources = map.sources.map((name: string) =>
      name.replace(/^(.*[\\/])?src[\\/]|^.*[\\/]/, ""),
    );
    await Bun.write(`${path}.map`, JSON.stringify(map));
  }
}

/** An entry point other than the core: an ES module, since CommonJS would add a default export. */
async function writeModule(folder: string, entry: string, name: string): Promise<void> {
  await writeBundle(join(folder, `${name}.mjs`), {
    ...SHARED,
    entrypoints: [entry],
    files: { [LAZY]: `import core from "./index.js"; export const lazy = core[${LAZY_KEY}];` },
    plugins: [linker("")],
  });
}

/** Options that build `entry` as CommonJS, the only form that Bun takes bytecode for. */
async function asCommonJs(entry: string, name: string): Promise<BuildConfig> {
  // A plain object: the getters that Bun would make of `export` cost about a millisecond.
  const exports = await exportsOf(entry);
  const fields = name === "index" ? [...exports, `[${LAZY_KEY}]: lazy`] : exports;
  const start = source(`${name}.cjs`);
  const code = `import { ${exports} } from ${JSON.stringify(entry)};
    import { lazy } from ${JSON.stringify(LAZY)};
    EXPORTS = { ${fields} };`;
  return {
    ...SHARED,
    entrypoints: [start],
    files: { [start]: code },
    define: { EXPORTS: "module.exports" },
    // The bytecode records its path from here, which must say nothing of the machine that built it.
    root: source("."),
    format: "cjs",
    banner: '"use strict";',
    // These two libraries load much faster as bytecode than from their packages.
    ...(["picocolors", "js-yaml"].includes(name) && (await including(name))),
    ...(name === "clackCopy" && {
      ...(await including("@clack/prompts")),
      plugins: [quickImports],
    }),
  };
}

/**
 * A bytecode file's source is one function, which Bun calls but in which a bundler sees no exports.
 * Its footer sends a bundler, under which `this` is not the global object, on to the plain form.
 * That is a declaration because Bun takes the file's last value to be the function.
 */
async function writeBytecode(folder: string, name: string, config: BuildConfig): Promise<void> {
  const footer = `;{let _=this===globalThis||(module.exports=require("./plain/${name}.cjs"))}`;
  // Each further file would cost a script as much as a command, and the script may have deleted it.
  const plugins = [linker(name, name === "script"), ...(config.plugins ?? [])];
  const define = { ...config.define, HAS_CLACK_COPY: "true" };
  await writeBundle(join(folder, `${name}.cjs`), {
    ...config,
    define,
    plugins,
    bytecode: true,
    footer,
  });
}

/**
 * The form for a bundler that was given no flags. It would hoist the `node:` imports of any ES
 * module to the program's start, however lazily that is loaded. So clack is inside this form.
 */
async function writePlain(folder: string, name: string, config: BuildConfig): Promise<void> {
  const path = join(folder, `plain/${name}.cjs`);
  // This form never draws with the copy, so it is left empty.
  if (name === "clackCopy") return void (await Bun.write(path, ""));
  const { outputs } = await Bun.build({
    ...config,
    target: "node",
    plugins: [linker(name)],
    ...(name === "clack" && (await including("@clack/prompts"))),
  });
  await Bun.write(path, outputs[0] as Blob);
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

/** Writes all of the bundled JavaScript into `folder`. */
export async function writeBundles(folder: string): Promise<void> {
  for (const [entry, name] of precompiled) {
    const config = await asCommonJs(entry, name);
    await writeBytecode(folder, name, config);
    await writePlain(folder, name, config);
  }
  for (const { path, name } of entries) {
    if (name !== "index") await writeModule(folder, source(path), name);
  }
  await writeModule(folder, source(manifest.bin.curtaincall), "cli");
}

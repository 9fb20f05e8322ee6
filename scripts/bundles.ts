import { dirname, join, resolve } from "node:path";
import type { BuildArtifact, BuildConfig, BunPlugin } from "bun";
import manifest from "../package.json" with { type: "json" };

const source = (path: string) => join(import.meta.dir, "..", path);

/** The package's entry points, each with its source and the name of its bundle. */
export const entries = Object.entries(manifest.exports)
  .filter(([, path]) => path.endsWith(".ts"))
  .map(([entry, path]) => ({ entry, path, name: entry === "." ? "index" : entry.slice(2) }));

/** The core and `src/lazy.ts`'s list, by their sources. These are built as bytecode too. */
const precompiled = new Map([
  [source("src/index.ts"), "index"],
  [source("src/output/index.ts"), "output"],
  [source("src/resources/index.ts"), "resources"],
  [source("src/process/stdio.ts"), "stdio"],
  [source("src/resolve/review.ts"), "review"],
  [source("src/formats/index.ts"), "formats"],
]);

const bundles = new Map([
  ...precompiled,
  ...entries.map(({ path, name }) => [source(path), name] as const),
  [source(manifest.bin.curtaincall), "cli"],
  [source("src/prompts/ask.ts"), "ask"],
]);

/**
 * Each bundle is whole, with no shared chunks, so that a run loads one file. Pure code is simply
 * repeated. The error classes must exist once, so the other bundles take them from `index`.
 */
function bundleFor(specifier: string, importer: string): string | undefined {
  const path = resolve(dirname(importer), specifier).replace(/\.js$/, ".ts");
  return path === source("src/errors.ts") ? "index" : bundles.get(path);
}

/**
 * Points a bundle's imports at the other bundles. `#core` leads to the same form of `index` as the
 * program's own import does. Only `index` loads the on-demand files, and lends that as `~lazy`.
 */
function linker(name: string, extension: string): BunPlugin {
  const edits: Record<string, (code: string, path: string) => string> = {
    [source("src/index.ts")]: (code) => `${code}export { lazy as "~lazy" } from "./lazy.js";`,
    [source("src/lazy.ts")]: (code, path) =>
      name === "index"
        ? code.replace(
            /require\("(.+?)"\)/g,
            (_call, specifier) => `LAZY_REQUIRE("./${bundleFor(specifier, path)}${extension}")`,
          )
        : 'export { "~lazy" as lazy } from "./index.js";',
  };
  return {
    name: "linker",
    setup(build) {
      build.onResolve({ filter: /^\.\.?\// }, ({ path, importer }) => {
        const other = bundleFor(path, importer);
        if (!other || other === name) return undefined;
        return { path: other === "index" ? "#core" : `./${other}.js`, external: true };
      });
      build.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        const contents = edits[path]?.(await Bun.file(path).text(), path);
        return contents ? { loader: "ts", contents } : undefined;
      });
    },
  };
}

const SHARED = { target: "bun", packages: "external", minify: true } satisfies Partial<BuildConfig>;

async function asModule(entry: string, name: string): Promise<string> {
  const plugins = [linker(name, ".js")];
  const { outputs } = await Bun.build({ ...SHARED, entrypoints: [entry], plugins });
  // Bun runs a built module as it is, with no `require`; but its bundler follows nothing else.
  return (await (outputs[0] as Blob).text()).replace(
    /LAZY_REQUIRE(\(".+?"\))/g,
    '(typeof require=="function"?require$1:import.meta.require$1)',
  );
}

/**
 * A bytecode file's source is one function, which Bun calls but in which a bundler sees no exports.
 * This sends a bundler, under which `this` is not the global object, on to the ES module. It is a
 * declaration because Bun takes the file's last value to be that function.
 */
const FOR_BUNDLERS = ';{let _=this===globalThis||(module.exports=require("./index.js"))}';

/** The same code as CommonJS, the only form that Bun takes bytecode for, and that bytecode. */
async function asBytecode(entry: string, name: string, module: string): Promise<BuildArtifact[]> {
  // A plain object: the getters that Bun would make of `export` cost about a millisecond.
  const { exports } = new Bun.Transpiler().scan(module);
  const list = (joint: string) => exports.map((key, at) => `"${key}" ${joint} _${at}`);
  const code = `import {${list("as")}} from ${JSON.stringify(entry)}; EXPORTS = {${list(":")}};`;
  const start = source(`${name}.cjs`);
  const { outputs } = await Bun.build({
    ...SHARED,
    entrypoints: [start],
    files: { [start]: code },
    plugins: [linker(name, ".cjs")],
    define: { EXPORTS: "module.exports", LAZY_REQUIRE: "require" },
    // The bytecode records its path from here, which must say nothing of the machine that built it.
    root: source("."),
    format: "cjs",
    bytecode: true,
    banner: '"use strict";',
    footer: name === "index" ? FOR_BUNDLERS : "",
  });
  return outputs;
}

/** Writes all of the built JavaScript into `folder`. */
export async function writeBundles(folder: string): Promise<void> {
  for (const [entry, name] of bundles) {
    const module = await asModule(entry, name);
    await Bun.write(join(folder, `${name}.js`), module);
    for (const file of precompiled.has(entry) ? await asBytecode(entry, name, module) : []) {
      await Bun.write(join(folder, `${name}.cjs${file.kind === "bytecode" ? ".jsc" : ""}`), file);
    }
  }
}

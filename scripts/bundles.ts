import { dirname, join, resolve } from "node:path";
import type { BuildArtifact, BuildConfig } from "bun";
import manifest from "../package.json" with { type: "json" };

const source = (path: string) => join(import.meta.dir, "..", path);

/** The package's entry points, each with its source and the name of its bundle. */
export const entries = Object.entries(manifest.exports)
  .filter(([, path]) => path.endsWith(".ts"))
  .map(([entry, path]) => ({ entry, path, name: entry === "." ? "index" : entry.slice(2) }));

/** The core and `src/lazy.ts`'s list, by their sources. These are built as bytecode too. */
const core = new Map([
  [source("src/index.ts"), "index"],
  [source("src/output/index.ts"), "output"],
  [source("src/resources/index.ts"), "resources"],
  [source("src/process/stdio.ts"), "stdio"],
  [source("src/resolve/review.ts"), "review"],
  [source("src/formats/index.ts"), "formats"],
]);

const bundles = new Map([
  ...core,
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

/** `#core` leads to the same form of `index` as the program's own import does. */
function specifierOf(name: string, { format }: BuildConfig): string {
  if (name === "index") return "#core";
  return format === "cjs" && [...core.values()].includes(name) ? `./${name}.cjs` : `./${name}.js`;
}

async function bundle(name: string, config: BuildConfig): Promise<BuildArtifact[]> {
  const link = (other: string) => specifierOf(other, config);
  const { outputs } = await Bun.build({
    ...config,
    target: "bun",
    packages: "external",
    minify: true,
    plugins: [
      {
        name: "bundles",
        setup(build) {
          build.onResolve({ filter: /^\.\.?\// }, ({ path, importer }) => {
            const other = bundleFor(path, importer);
            return other && other !== name ? { path: link(other), external: true } : undefined;
          });
          build.onLoad({ filter: /src[/\\]lazy\.ts$/ }, async ({ path }) => ({
            loader: "ts",
            contents: (await Bun.file(path).text()).replace(
              /require\("(.+?)"\)/g,
              (_call, specifier) => `LAZY_REQUIRE("${link(bundleFor(specifier, path) as string)}")`,
            ),
          }));
        },
      },
    ],
  });
  return outputs;
}

async function asModule(entry: string, name: string): Promise<string> {
  const [code] = await bundle(name, { entrypoints: [entry] });
  // Bun runs a built file as it is, with no `require`; but its bundler follows nothing else.
  return (await (code as Blob).text()).replace(
    /LAZY_REQUIRE\("(.+?)\.js"\)/g,
    '(typeof require=="function"?require("$1.js"):import.meta.require("$1.cjs"))',
  );
}

/**
 * Bun runs the function that a bytecode file consists of, but a bundler sees no exports in it. This
 * sends a bundler, under which `this` is not the global object, on to the ES module. It is a
 * declaration because Bun expects the file's last value to be that function.
 */
const FOR_BUNDLERS = ';{let _=this===globalThis||(module.exports=require("./index.js"))}';

/** The same code as CommonJS, the only form that Bun takes bytecode for, and that bytecode. */
function asBytecode(entry: string, name: string, module: string): Promise<BuildArtifact[]> {
  // A plain object, since the getters that Bun would make of `export` add a tenth to a whole run.
  const names = new Bun.Transpiler().scan(module).exports.join();
  const start = source(`${name}.cjs`);
  return bundle(name, {
    entrypoints: [start],
    files: { [start]: `import {${names}} from ${JSON.stringify(entry)}; EXPORTS = {${names}};` },
    define: { EXPORTS: "module.exports", LAZY_REQUIRE: "require" },
    // The bytecode records its path from here, which must say nothing of the machine that built it.
    root: source("."),
    format: "cjs",
    bytecode: true,
    banner: '"use strict";',
    footer: name === "index" ? FOR_BUNDLERS : "",
  });
}

/** Writes all of the built JavaScript into `folder`. */
export async function writeBundles(folder: string): Promise<void> {
  for (const [entry, name] of bundles) {
    const module = await asModule(entry, name);
    await Bun.write(join(folder, `${name}.js`), module);
    for (const file of core.has(entry) ? await asBytecode(entry, name, module) : []) {
      await Bun.write(join(folder, `${name}.cjs${file.kind === "bytecode" ? ".jsc" : ""}`), file);
    }
  }
}

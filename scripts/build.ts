import { cpSync, mkdirSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import manifest from "../package.json" with { type: "json" };

const root = resolve(import.meta.dir, "..");
const source = (path: string) => join(root, path);

const entries = Object.entries(manifest.exports).filter(([, path]) => path.endsWith(".ts"));
const nameOf = (entry: string) => (entry === "." ? "index" : entry.slice(2));

/** The built files, by the source that each starts from: entry points, then `src/lazy.ts`'s list. */
const bundles = new Map([
  ...entries.map(([entry, path]) => [source(path), nameOf(entry)] as const),
  [source(manifest.bin.curtaincall), "cli"],
  [source("src/output/index.ts"), "output"],
  [source("src/resources/index.ts"), "resources"],
  [source("src/process/stdio.ts"), "stdio"],
  [source("src/resolve/review.ts"), "review"],
  [source("src/formats/index.ts"), "formats"],
  [source("src/prompts/ask.ts"), "ask"],
]);

/**
 * Each bundle is whole, with no shared chunks, so that a run loads one file. Pure code is simply
 * repeated. The error classes must exist once, so the other bundles take them from `index.js`.
 */
function bundleFor(specifier: string, importer: string): string | undefined {
  const path = resolve(dirname(importer), specifier).replace(/\.js$/, ".ts");
  return path === source("src/errors.ts") ? "index" : bundles.get(path);
}

async function bundle(entry: string, name: string): Promise<string> {
  const { outputs } = await Bun.build({
    entrypoints: [entry],
    target: "bun",
    packages: "external",
    minify: true,
    plugins: [
      {
        name: "bundles",
        setup(build) {
          build.onResolve({ filter: /^\.\.?\// }, ({ path, importer }) => {
            const other = bundleFor(path, importer);
            return other && other !== name ? { path: `./${other}.js`, external: true } : undefined;
          });
          build.onLoad({ filter: /src[/\\]lazy\.ts$/ }, async ({ path }) => ({
            loader: "ts",
            contents: (await Bun.file(path).text()).replace(
              /require\("(.+?)"\)/g,
              (_call, specifier) => `LAZY_REQUIRE("./${bundleFor(specifier, path)}.js")`,
            ),
          }));
        },
      },
    ],
  });
  // Bun runs a built file as it is, with no `require`; but its bundler follows nothing else.
  return (await (outputs[0] as Blob).text()).replace(
    /LAZY_REQUIRE(\(".+?"\))/g,
    '(typeof require=="function"?require$1:import.meta.require$1)',
  );
}

function builtManifest(): object {
  const { scripts: _scripts, devDependencies: _development, ...kept } = manifest;
  const exports = entries.map(([entry, path]) => [
    entry,
    {
      types: path.replace("./src/", "./types/").replace(/\.ts$/, ".d.ts"),
      default: `./dist/${nameOf(entry)}.js`,
    },
  ]);
  return {
    ...kept,
    bin: { curtaincall: "./dist/cli.js" },
    exports: { ...manifest.exports, ...Object.fromEntries(exports) },
    files: ["dist", "types", "docs"],
  };
}

/** Writes the package as it is packed, with built JavaScript and declarations, into `folder`. */
export async function buildPackage(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [entry, name] of bundles) {
    await Bun.write(join(folder, "dist", `${name}.js`), await bundle(entry, name));
  }
  const tsc = [process.execPath, "--bun", "tsc", "-p", "tsconfig.build.json"];
  await Bun.$`${tsc} --outDir ${join(folder, "types")}`.cwd(root);
  await Bun.write(join(folder, "package.json"), `${JSON.stringify(builtManifest(), null, 2)}\n`);
  for (const path of ["README.md", "LICENSE", "docs"]) {
    cpSync(source(path), join(folder, path), { recursive: true });
  }
}

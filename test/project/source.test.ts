import { expect, test } from "bun:test";
import { dirname, join, relative } from "node:path";
import { exports } from "../../package.json";
import { ROOT, readOr } from "../support/processes.ts";

const SOURCE = join(ROOT, "src");
const files = [...new Bun.Glob("**/*.ts").scanSync(SOURCE)];
const transpiler = new Bun.Transpiler({ loader: "ts" });

/** The source files that one imports when it runs. */
function importsOf(file) {
  return transpiler
    .scanImports(readOr(join(SOURCE, file)).replace(/^#!.*/, ""))
    .filter(({ kind, path }) => kind === "import-statement" && path.endsWith(".js"))
    .map(({ path }) => relative(SOURCE, join(SOURCE, dirname(file), path)).replace(/js$/, "ts"));
}

function reachableFrom(file) {
  const found = new Set(importsOf(file));
  for (const each of found) for (const next of importsOf(each)) found.add(next);
  return found;
}

test("no file imports itself, however indirectly", () => {
  expect(reachableFrom("index.ts")).toContain("argv/scan.ts");
  expect(files.filter((file) => reachableFrom(file).has(file))).toEqual([]);
});

test("the core imports no entry point's folder and nothing that loads on demand", () => {
  const folders = [
    ...Object.keys(exports).map((entry) => entry.slice(2)),
    "cli",
    "output",
    "formats",
    "resources",
  ];
  expect(
    [...reachableFrom("index.ts")].filter((file) => folders.includes(file.split("/")[0])),
  ).toEqual([]);
});

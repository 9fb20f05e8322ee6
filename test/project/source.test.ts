import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { exports } from "../../package.json";
import { ROOT, readOr } from "../support/processes.ts";

const SOURCE = join(ROOT, "src");
const files = [...new Bun.Glob("**/*.ts").scanSync(SOURCE)];
const transpiler = new Bun.Transpiler({ loader: "ts" });
const text = (file) => readOr(join(SOURCE, file)).replace(/^#!.*/, "");
const resolveFrom = (file, path) => join(dirname(file), path).replace(/js$/, "ts");
const folderOf = (file) =>
  LAYERS.find((name) => file === name || file.startsWith(`${name}/`)) ?? file;

/** The folders from the bottom up, as the architecture's table lists them. */
const LAYERS = [
  ...readOr(join(ROOT, "docs/architecture.md"))
    .split("\n## ")[1]
    .matchAll(/^\| `([\w/]+)(\/|\.ts)` \|/gm),
].map(([, name, end]) => (end === "/" ? name : name + end));

/** Every source file that one names: for a value or a type, at once or on demand. */
function namedIn(file) {
  const paths = text(file).matchAll(/(?:from |import ?\(?|require\()"(\.[^"]*\.js)"/g);
  return [...paths].map(([, path]) => resolveFrom(file, path));
}

/** The source files that one imports when it runs. */
function importsOf(file) {
  return transpiler
    .scanImports(text(file))
    .filter(({ kind, path }) => kind === "import-statement" && path.endsWith(".js"))
    .map(({ path }) => resolveFrom(file, path));
}

/** The source files that a file's `import` and `export` statements name, for values or for types. */
function importsWithTypesOf(file) {
  const paths = text(file).matchAll(/^(?:(?:import|export)\b[^;]*?from|import) "(\.[^"]*\.js)"/gm);
  return [...paths].map(([, path]) => resolveFrom(file, path));
}

function reachableFrom(file, follow = importsOf) {
  const found = new Set(follow(file));
  for (const each of found) for (const next of follow(each)) found.add(next);
  return found;
}

test("each folder imports only those below it, types and dynamic imports included", () => {
  expect(new Set(files.map(folderOf))).toEqual(new Set([...LAYERS, "lazy.ts"]));
  expect(namedIn("core/argv/problem.ts")).toContain("core/command/arg.ts");
  expect(namedIn("cli/main.ts")).toContain("cli/init.ts");
  const height = (file) => LAYERS.indexOf(folderOf(file));
  const upwards = files
    .filter((file) => file !== "lazy.ts")
    .flatMap((file) => namedIn(file).map((other) => [file, other]))
    .filter(([file, other]) => height(other) > height(file));
  expect(upwards).toEqual([]);
});

test("no file imports itself, however indirectly, even for a type", () => {
  expect(reachableFrom("index.ts")).toContain("core/argv/scan.ts");
  expect(importsWithTypesOf("core/argv/problem.ts")).toContain("core/command/arg.ts");
  expect(files.filter((file) => reachableFrom(file, importsWithTypesOf).has(file))).toEqual([]);
});

test("the core imports no entry point's folder and nothing that loads on demand", () => {
  const folders = [
    ...Object.keys(exports).map((entry) => entry.slice(2)),
    "cli",
    "core/render",
    "core/formats",
    "runtime/resources",
    "runtime/results",
    "runtime/terminal",
  ];
  expect([...reachableFrom("index.ts")].filter((file) => folders.includes(folderOf(file)))).toEqual(
    [],
  );
});

/** What a file does when it runs: its text without comments, types or other programs' source. */
const codeOf = (file) => transpiler.transformSync(text(file)).replace(/`[^`]*\n[^`]*`/g, "``");

/** These never run in the program's own process: helper programs, and the text of some of them. */
const RUN_ELSEWHERE = [
  "cli/build/launcher.ts",
  "cli/build/write-docs.ts",
  "runtime/resources/programs/unpack.ts",
  "runtime/resources/programs/generated.ts",
];

test.each([
  ["adds a process listener", /\bprocess\s*(\.(on|once|off|\w+Listeners?)\(|\[)|\bemitter\./],
  [
    "replaces a global",
    /\b(console|process|Bun|globalThis|stdin|stdout|stderr)\.(?!exitCode)\w+ = |(assign|set|defineProperty)\((console|process|Bun)\b|patch\.js/,
  ],
  ["moves a descriptor", /\bdup2\b/],
  ["sets a signal's disposition", /\b(sigaction|sigprocmask|pthread_sigmask|signal): \{\s*args/],
  ["sets a limit", /\b(setrlimit|prlimit|prctl)\b|process\.umask\(\w/],
  [
    "changes process.env",
    /process\.env(\.\w+|\[.*?\]) (\?\?|\|\|)?= |delete (process|Bun)\.env|(assign|set)\((process|Bun)\.env\b/,
  ],
  [
    "listens to stdin",
    /\bstdin\s*\.(on|once|off|emit|resume|pause|unshift|(add|prepend|remove)\w*Listeners?)\(/,
  ],
  ["sets the terminal's mode", /\.setRawMode\(|\btcsetattr\b/],
])("only process/ %s", (_what, pattern) => {
  const found = files.filter((file) => !RUN_ELSEWHERE.includes(file) && pattern.test(codeOf(file)));
  expect([...new Set(found.map(folderOf))]).toEqual(["system/process"]);
});

test("the manual's page on the process names every event that the kit listens for", () => {
  const calls = files.flatMap((file) => [...codeOf(file).matchAll(/\blisten(?:For)?\("(\w+)"/g)]);
  const events = new Set(calls.map(([, event]) => event));
  expect(events).toContain("SIGPIPE");
  const page = readOr(join(ROOT, "docs/process.md"));
  expect([...events].filter((event) => !page.includes(`\`${event}\``))).toEqual([]);
});

test("every folder of the source has a folder of tests", () => {
  // The host is tested through `invoke`, which replaces it.
  const folders = LAYERS.filter((name) => !name.endsWith(".ts") && name !== "system/host");
  expect(folders.filter((name) => !existsSync(join(ROOT, "test", name)))).toEqual([]);
});

// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import { expect, test } from "bun:test";
import { join } from "node:path";
import { analyze } from "../../../src/cli/build/analyze.ts";
import { readProjects } from "../../../src/cli/build/project.ts";
import { scratch } from "../../support/processes.ts";

const FILES = {
  "package.json": '{ "name": "app", "version": "1.0.0", "dependencies": { "words": "1" } }',
  "README.md": "",
  "templates/a.txt": "",
  "template-js/a.txt": "",
  "template-ts/a.txt": "",
  "my data/a.txt": "",
  "src/work.ts": "",
  "src/steps/a.ts": "",
  "src/steps/b.ts": "",
  "src/locales/de.json": "{}",
  "src/paths.ts": 'export const ROOT = require("path").resolve(import.meta.dir, "..");',
  "node_modules/words/package.json": '{ "name": "words", "dependencies": { "inner": "1" } }',
  "node_modules/words/index.js": "",
  "node_modules/words/data.txt": "",
  "node_modules/words/work.js": "",
  "node_modules/inner/package.json": '{ "name": "inner" }',
  "node_modules/inner/index.js": 'new Worker(__dirname + "/work.js");',
  "node_modules/inner/work.js": "",
};

/** The warnings for a project with these files, without their places. */
async function warningsFor(files, flags = "", format = "bundle") {
  const start = scratch({ ...FILES, ...files });
  const valuesOf = (flag) =>
    [...flags.matchAll(new RegExp(`--${flag} ('.*?'|\\S+)`, "g"))].map(([, it]) =>
      it.replaceAll("'", ""),
    );
  const [assets, entries] = ["asset", "entry"].map((it) =>
    valuesOf(it).map((path) => join(start, path)),
  );
  const options = {
    format,
    assets,
    entries,
    externals: valuesOf("external"),
    define: {},
    plugins: [],
    start,
  };
  const { warnings } = await analyze(readProjects(join(start, "src/app.ts"))[0], options, []);
  return warnings.map((it) => it.replace(/^src\/app\.ts:1: /, ""));
}

/** Expects one warning, which names these flags. With the flags, there is none. */
async function expectAdvice(files, flags, format) {
  const warnings = await warningsFor(files, "", format);
  expect(warnings.map((it) => it.split("; add ")[1])).toEqual([flags]);
  expect(await warningsFor(files, flags, format)).toEqual([]);
}

test.each([
  ['cp(join(import.meta.dir, "..", "templates"))', "--asset templates"],
  ['cp(path.resolve(__dirname, "../templates", name))', "--asset templates"],
  ["read(`${import.meta.dirname}/../templates/${name}`)", "--asset templates"],
  ["$`cp -r ${import.meta.dir}/../templates ${target}`", "--asset templates"],
  ["$`${import.meta.dir}/../templates/a.txt --now`", "--asset templates/a.txt"],
  ['read(import.meta.dir + "/../templates/" + name)', "--asset templates"],
  ['read(new URL("../templates/a.txt", import.meta.url).pathname)', "--asset templates/a.txt"],
  [
    'const here = dirname(fileURLToPath(import.meta.url)); cp(join(here, "../templates"))',
    "--asset templates",
  ],
  [
    'const __filename = fileURLToPath(import.meta.url), __dirname = dirname(__filename); cp(join(__dirname, "../templates"))',
    "--asset templates",
  ],
  [
    'cp(resolve(fileURLToPath(import.meta.url), "../..", `template-${name}`))',
    "--asset template-js --asset template-ts",
  ],
  ['const { dir: here } = import.meta; cp(join(here, "../templates"))', "--asset templates"],
  ['cp(join(dirname(Bun.main), "../my data"))', "--asset 'my data'"],
  ['cp(join(dirname(process.argv[1]), "../templates"))', "--asset templates"],
  ['import { ROOT } from "./paths.ts"; cp(join(ROOT, "templates"))', "--asset templates"],
  ['read(import.meta.resolve("../templates/a.txt"))', "--asset templates/a.txt"],
  ['read(require.resolve("words/data.txt"))', "--asset node_modules/words/data.txt"],
  ['run(require.resolve("words"))', "--external words"],
  ['new Worker("./src/work.ts")', "--entry src/work.ts"],
  ['new Worker("./work.js")', "--entry src/work.ts"],
  ['const url = new URL("work.ts", import.meta.url); new Worker(url.href)', "--entry src/work.ts"],
  ["await import(`./steps/${name}.ts`)", "--entry src/steps/a.ts --entry src/steps/b.ts"],
  [
    'await import(join(import.meta.dir, "steps", name))',
    "--entry src/steps/a.ts --entry src/steps/b.ts",
  ],
  ['require("./locales/" + name + ".json")', "--asset src/locales"],
  ['new Piscina({ filename: new URL("./work.ts", import.meta.url).href })', "--entry src/work.ts"],
  ['fork(join(import.meta.dir, "work.ts"))', "--entry src/work.ts"],
  ["$`bun ${import.meta.dir}/work.ts`", "--entry src/work.ts"],
  ['copyFileSync(join(import.meta.dir, "work.ts"), target)', "--asset src/work.ts"],
  [
    '[join(import.meta.dir, "templates"), join(import.meta.dir, "../templates")].find(existsSync)',
    "--asset templates",
  ],
  [
    'function root() { let at = import.meta.dir; while (!existsSync(join(at, "package.json"))) at = dirname(at); return at; }; cp(join(root(), "templates"))',
    "--asset templates",
  ],
  ["require(path.normalize(`./locales/${name}.json`))", "--asset src/locales"],
  ['init({ loadPath: join(import.meta.dir, "locales/{{lng}}.json") })', "--asset src/locales"],
  ['cp(join(dirname(realpathSync(process.argv[1])), "../templates"))', "--asset templates"],
  ['log({ transport: { target: "words" } })', "--external words"],
])("%s is told to add %s", (code, flags) => expectAdvice({ "src/app.ts": code }, flags));

test.each([
  ['read(__dirname + "/data.txt")', "bundle", "--asset node_modules/words/data.txt"],
  [
    'var base = __dirname + "/"; var name = "data.txt"; read(base + name)',
    "npm",
    "--asset node_modules/words/data.txt",
  ],
  ['fork(path.join(__dirname, "work.js"))', "bundle", "--external words"],
  ['require("inner")', "npm", "--external words"],
  ['require("inner")', "binary", "--asset node_modules/words"],
])("a library with %s, as %s, is told to add %s", (code, format, flags) =>
  expectAdvice(
    { "src/app.ts": 'import "words";', "node_modules/words/index.js": code },
    flags,
    format,
  ),
);

test.each([
  'console.log("import.meta.dir", `new Worker("./work.ts")`) // __dirname',
  "if (process.argv[1] === fileURLToPath(import.meta.url)) main()",
  "new Worker(import.meta.url)",
  'read(join(import.meta.dir, "../package.json")); read(new URL("../README.md", import.meta.url))',
  'const require = createRequire(import.meta.url); require("words"); require("../package.json")',
  "await import(pathToFileURL(config).href)",
  "const path = resolve(name); await import(path)",
  "const load = (file) => import(file); load(join(process.cwd(), name))",
  'await import(fast ? "./steps/a.ts" : "./steps/b.ts")',
  'try { require("absent") } catch {}',
  "class A { import(name) { return this.require(name) } }",
  'read(join(process.cwd(), "templates"))',
  "readPackageUpSync({ cwd: import.meta.dirname })",
])("%s gets no warning", async (code) => {
  expect(await warningsFor({ "src/app.ts": code })).toEqual([]);
});

test.each([
  "module.exports = (name) => require(name)",
  'try { require.resolve("inner/work.js"); require("inner/work.js"); } catch {}',
  'exports.root = path.join(__dirname, ".."); read(path.join(__dirname, "absent.json"))',
  'exports.version = read(path.join(__dirname, "package.json"))',
])("a library with %s gets no warning", async (code) => {
  const files = { "src/app.ts": 'import "words";', "node_modules/words/index.js": code };
  expect(await warningsFor(files)).toEqual([]);
});

test.each([
  ["readdir(import.meta.dir)", "the files in 'src' are not in the build"],
  ['read(join(import.meta.dir, "gone"))', "'src/gone' does not exist"],
  ["await import(name)", "a module whose name is computed is not bundled"],
  ['import db from "../README.md" with { type: "sqlite" }; db', 'add embed: "true"'],
  ['fork(join(import.meta.dir, "work.ts"))', "an executable cannot run 'src/work.ts'"],
  [
    'use(join(import.meta.dir, "work.ts"))',
    "--entry src/work.ts to run that code, or --asset src/work.ts to read it",
  ],
  [
    'new Migrator({ folder: join(import.meta.dir, "steps") })',
    "--entry src/steps/a.ts --entry src/steps/b.ts to run that code, or --asset src/steps",
  ],
  ["Bun.spawn([process.execPath, script])", "set BUN_BE_BUN=1"],
])("%s is warned of", async (code, warning) => {
  expect(await warningsFor({ "src/app.ts": code }, "", "npm")).toEqual([
    expect.stringContaining(warning),
  ]);
});

test.each([
  ['cp(join(import.meta.dir, "steps"))', "--asset src/steps/a.ts", "--asset src/steps"],
  ['new Worker("./steps/b.ts")', "--asset src/steps", "--entry src/steps/b.ts"],
])("for %s, %s is not enough", async (code, given, needed) => {
  const files = { "src/app.ts": code, "src/steps/b.ts": 'import "words";' };
  expect(await warningsFor(files, given)).toEqual([expect.stringContaining(`add ${needed}`)]);
});

test("a library that hands out a folder of web files is told to be carried", () => {
  const files = {
    "src/app.ts": 'import "words";',
    "node_modules/words/index.js": "module.exports = () => path.resolve(__dirname);",
    "node_modules/words/style.css": "",
  };
  return expectAdvice(files, "--asset node_modules/words");
});

test("a page's plugin in bunfig.toml is named", async () => {
  const files = {
    "src/app.ts": 'import page from "./index.html"; serve(page)',
    "src/index.html": "<p>",
    "bunfig.toml": '[serve.static]\nplugins = ["styles"]',
  };
  expect(await warningsFor(files)).toEqual([expect.stringContaining("add --plugin styles")]);
});

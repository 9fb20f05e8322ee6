import { describe, expect, test } from "bun:test";
import { existsSync, mkdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { builtAs, curtaincall, FORMATS, nodes, project, warningsIn } from "../../support/built.ts";
import { ownCopy } from "../../support/packed.ts";
import { BUN, must, run, scratch } from "../../support/processes.ts";

/** The files of a package in `node_modules`. */
function library(name, code, manifest = {}, files = {}) {
  const all = {
    "package.json": JSON.stringify({ name, version: "1.0.0", ...manifest }),
    "index.js": code,
    ...files,
  };
  return Object.fromEntries(
    Object.entries(all).map(([it, text]) => [`node_modules/${name}/${it}`, text]),
  );
}

// No registry allows a name that starts with `_`, so a fault cannot make Bun download this package.
const PROBE = `import { createRequire, createRequire as make } from "node:module";
import { join } from "node:path";
import probeLibrary from "prober";
const [name, file] = process.argv.slice(2);
const load = createRequire(import.meta.url);
const ways = {
  import: () => import(name),
  relativeImport: () => import(file),
  require: () => require(name),
  relativeRequire: () => require(file),
  created: () => load(name),
  createdRelative: () => createRequire(import.meta.url)("./found.js"),
  createdElsewhere: () => make(join(import.meta.dir, "x.js"))(name),
  resolve: () => require.resolve(name),
  metaResolve: () => import.meta.resolve(name),
  metaRequire: () => import.meta.require(name),
  absolute: () => import(join(import.meta.dir, file)),
  guarded() { try { return require("_callers"); } catch (error) { throw error; } },
  caught: () => import("_callers").catch((error) => { throw error; }),
  ...probeLibrary,
};
const found = [];
for (const [way, attempt] of Object.entries(ways))
  try { await attempt(name); found.push(way); } catch (error) { if (!/NOT_FOUND/.test(error.code)) found.push(way + error); }
console.log(JSON.stringify(found));`;

const PROBER = `module.exports = {
  inLibrary: (name) => require(name),
  aliased(name) { const load = typeof other === "function" ? other : require; return load(name); },
  ofModule: (name) => module.require(name),
  unguarded: () => require("_callers"),
};`;

test.each(FORMATS)(
  "built as %s, no way to load a module looks in the caller's folder",
  async (format) => {
    const cwd = await project({ "app.ts": PROBE, ...library("prober", PROBER) });
    const { app } = await builtAs(format, cwd, "app.ts");
    const tsconfig = '{ "compilerOptions": { "paths": { "_callers": ["./found.js"] } } }';
    const callers = scratch({
      "tsconfig.json": tsconfig,
      "found.js": "",
      ...library("_callers", ""),
    });
    expect(await must([app, "_callers", "./found.js"], { cwd: callers })).toBe("[]\n");
  },
);

describe("a package that is not bundled", async () => {
  const APP = `import first, { named } from "apart";
import * as all from "apart";
import { count } from "peer";
import { old } from "common";
console.log(first, named, all.named, (await import("apart")).named, count.value, old, require("common/part").part);`;
  const files = {
    "app.ts": APP,
    ...library(
      "apart",
      `import { count } from "peer"; import inner from "inner"; count.value++;
       export default await Bun.file(import.meta.dir + "/data").text(); export const named = inner;`,
      {
        type: "module",
        exports: { import: "./index.js" },
        dependencies: { inner: "1" },
        peerDependencies: { peer: "1" },
      },
      { data: "data" },
    ),
    ...library("inner", 'module.exports = "inner";'),
    ...library("peer", "export const count = { value: 0 };", { type: "module" }),
    ...library("common", 'exports.old = "old";', {}, { "part.js": 'exports.part = "part";' }),
  };
  const cwd = await project(files, {
    dependencies: { apart: "^1.0.0" },
    devDependencies: { common: "file:../x" },
  });
  const callers = scratch({
    ...library("apart", ""),
    ...library("common", ""),
    ...library("peer", ""),
  });
  const EXPECTED = "data inner inner inner 1 old part\n";
  const EXTERNAL = ["--external", "apart", "--external", "common"];

  test.each(["bundle", "npm"])(
    "is a dependency of the %s format, with its peers",
    async (format) => {
      const { app, out } = await builtAs(format, cwd, "app.ts", ...EXTERNAL, "--try", "");
      expect(await must([app], { cwd: callers })).toBe(EXPECTED);
      const folder = format === "npm" ? join(out, "npm/app") : out;
      expect((await Bun.file(join(folder, "package.json")).json()).dependencies).toEqual({
        apart: "^1.0.0",
        common: "1.0.0",
        peer: "1.0.0",
      });
      const modules = join(app, "../../node_modules");
      renameSync(modules, `${modules}-gone`);
      expect(await run([app], { cwd: callers })).toMatchObject({
        status: 1,
        stderr: expect.stringContaining("Cannot find module 'apart'"),
      });
    },
  );

  test("is carried inside a binary, which refuses --external and names that way", async () => {
    const { stderr } = await builtAs("binary", cwd, "app.ts", ...EXTERNAL);
    const [, flags] = /with (--asset .*), or/.exec(stderr);
    const { app } = await builtAs("binary", cwd, "app.ts", ...flags.split(" "));
    expect(await must([app], { cwd: callers, env: { XDG_CACHE_HOME: scratch() } })).toBe(EXPECTED);
  });

  test("is carried from behind links, as pnpm installs it", async () => {
    const store = Object.entries(files).map(([path, text]) => [
      path.replace(/^node_modules\/(\w+)/, "node_modules/.store/$1/node_modules/$1"),
      text,
    ]);
    const linked = await project(Object.fromEntries(store));
    const link = (name, folder) => {
      mkdirSync(join(linked, folder), { recursive: true });
      symlinkSync(
        join(linked, `node_modules/.store/${name}/node_modules/${name}`),
        join(linked, folder, name),
      );
    };
    for (const name of ["apart", "peer", "common"]) link(name, "node_modules");
    for (const name of ["inner", "peer"]) link(name, "node_modules/.store/apart/node_modules");
    const { app } = await builtAs("bundle", linked, "app.ts", "--asset", "node_modules/apart");
    renameSync(join(linked, "node_modules"), join(linked, "gone"));
    expect(await must([app], { cwd: callers, env: { XDG_CACHE_HOME: scratch() } })).toBe(EXPECTED);
  });

  test.each([
    ["./local", "takes the name of one package"],
    ["absent", "'absent' of --external is not installed"],
  ])("--external %s is refused", async (name, message) => {
    expect((await builtAs("bundle", cwd, "app.ts", "--external", name)).stderr).toContain(message);
  });
});

test("an optional package with native code is left out, and stays optional", async () => {
  const native = library("fast", 'exports.speed = "fast";', {}, { "binding.gyp": "" });
  const app =
    'let speed = "slow"; try { speed = require("fast").speed; } catch {} console.log(speed);';
  const cwd = await project(
    { "app.ts": app, ...native },
    { optionalDependencies: { fast: "^1.0.0" } },
  );
  const built = await builtAs("bundle", cwd, "app.ts");
  expect(await must([built.app], { cwd })).toBe("slow\n");
  const { optionalDependencies } = await Bun.file(join(built.out, "package.json")).json();
  expect(optionalDependencies).toEqual({ fast: "^1.0.0" });
});

test.each(["bundle", "binary"])(
  "--define and --plugin reach the %s, and its man page",
  async (format) => {
    const cwd = await project({
      "app.ts": `import { defineCommand, runMain } from "curtaincall"; import words from "./a.words";
      await runMain(defineCommand({ meta: { name: "app", version: RELEASE }, run: () => console.log(words, RELEASE, LIST) }));`,
      "a.words": "one two",
      "words.ts": `export default { name: "words", setup: (build) => build.onLoad({ filter: /\\.words$/ }, async ({ path }) =>
      ({ loader: "json", contents: JSON.stringify((await Bun.file(path).text()).split(" ").length) })) };`,
    });
    const flags = ["--plugin", "words.ts", "--define", 'RELEASE="7.0"', "--define", "LIST=[1,2]"];
    const { app, out, stderr } = await builtAs(format, cwd, "app.ts", ...flags);
    expect([await must([app]), warningsIn(stderr)]).toEqual(["2 7.0 [ 1, 2 ]\n", []]);
    expect(existsSync(join(out, "man/app.1"))).toBe(format === "binary");
  },
);

test.each([
  ["gone.ts", "the plugin 'gone.ts' was not found"],
  ["app.ts", "'app.ts' does not export a plugin"],
])("--plugin %s is refused", async (name, message) => {
  const cwd = await project({ "app.ts": "export default 1;" });
  expect((await builtAs("bundle", cwd, "app.ts", "--plugin", name)).stderr).toContain(message);
});

test.each(["V=beta", "V=1.2.3"])("--define %s is refused, since it is no JSON", async (pair) => {
  const cwd = await project({ "app.ts": "console.log(V);" });
  expect(await builtAs("bundle", cwd, "app.ts", "--define", pair)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`write text as 'NAME="text"'`),
  });
});

test.each(FORMATS)("--try fails the %s build if the program needs the project", async (format) => {
  const cwd = await project({
    "app.ts": 'if (process.argv[2] === "a b") await Bun.file("data").text();',
    data: "",
  });
  const argv = [curtaincall, "build", "app.ts", "-f", format, "--try", "--help", "--try", "'a b'"];
  const { status, stderr } = await run(argv, { cwd });
  expect([status, existsSync(join(cwd, "dist"))]).toEqual([1, false]);
  expect(stderr).toMatch(/✓ .*Try app --help[\s\S]*ENOENT[\s\S]*'app 'a b'' exited with 1/);
});

test.each([
  ["plain code", "console.log(import.meta.main, import.meta.path === Bun.main);"],
  [
    "a module of Bun's",
    'import { Database } from "bun:sqlite"; console.log(import.meta.main, !!new Database());',
  ],
  [
    "a using declaration",
    "using it = { [Symbol.dispose]() {} }; console.log(import.meta.main, !!it);",
  ],
])("a bundle with %s runs on Bun, and under Node says that it needs Bun", async (_name, code) => {
  const text = `import { CliError } from "curtaincall";\n${code}\nthrow new CliError("third line");`;
  const { app } = await builtAs("bundle", await project({ "app.ts": text }), "app.ts");
  expect(await run([app])).toMatchObject({
    stdout: "true true\n",
    stderr: expect.stringContaining("app.ts:3:"),
  });
  expect(await run([(await nodes()).old, app])).toEqual({
    status: 1,
    stdout: "",
    stderr: "error: app needs Bun (https://bun.sh), but Node has started it\n",
  });
});

test.each(["bundle", "npm"])(
  "a command with no extension is built as code, as %s",
  async (format) => {
    const files = {
      "bin/app":
        '#!/usr/bin/env node\nconsole.log(require("./word"), require("../package.json").version);',
      "bin/word": 'module.exports = "ran";',
    };
    const { app } = await builtAs(format, await project(files), "bin/app");
    expect(await must([app])).toBe("ran 1.2.3\n");
  },
);

test("an entry that is a shell script is refused", async () => {
  const { stderr } = await builtAs("bundle", await project({ app: "#!/bin/sh" }), "app");
  expect(stderr).toContain("'app' is not JavaScript or TypeScript");
});

const FIND_UP = `const { existsSync, readFileSync } = require("fs"), { dirname, join } = require("path");
const above = (it) => existsSync(join(it, "package.json")) ? JSON.parse(readFileSync(join(it, "package.json"))).version : above(dirname(it));`;

test.each([
  [
    "import.meta",
    "{ meta: import.meta }",
    '({ meta }) => above(require("url").fileURLToPath(meta.url))',
  ],
  ["require.main", "", "() => above(require.main?.filename || process.cwd())"],
  [
    "its own folder",
    "",
    '() => above(__dirname.slice(0, __dirname.lastIndexOf("node_modules")) || process.cwd())',
  ],
])("a library that searches from %s finds the program's version", async (_name, given, search) => {
  const cwd = await project({
    "src/app.ts": `import version from "finder"; console.log(version(${given}));`,
    ...library("finder", `${FIND_UP}\nmodule.exports = ${search};`),
  });
  const { app, stderr } = await builtAs("npm", cwd, "src/app.ts");
  const callers = scratch({ "package.json": '{ "version": "9.9.9" }' });
  const stdout = await must([app], { cwd: callers, env: { XDG_CACHE_HOME: scratch() } });
  expect([stdout, warningsIn(stderr)]).toEqual(["1.2.3\n", []]);
});

test("the test for the main file works through realpath, and a require of any name is bundled", async () => {
  const cwd = await project({
    "app.ts": `import { realpathSync } from "node:fs"; import { createRequire } from "node:module";
      const load = createRequire(import.meta.url ?? "/"), r = createRequire(import.meta.url);
      if (realpathSync(process.argv[1]) === Bun.fileURLToPath(import.meta.url)) console.log(load("./a.cjs"), r("./b.cjs"));`,
    "a.cjs": 'module.exports = "a";',
    "b.cjs": 'module.exports = "b";',
  });
  const { app } = await builtAs("npm", cwd, "app.ts");
  expect(await must([app], { env: { XDG_CACHE_HOME: scratch() } })).toBe("a b\n");
});

test("in a workspace, the advice names the native package, and a private external is warned of", async () => {
  const core = { name: "core", version: "1.0.0", private: true, dependencies: { fast: "1" } };
  const cwd = await project(
    {
      "app.ts": 'import "core";',
      "core/package.json": JSON.stringify(core),
      "core/index.js": 'import "fast";',
      ...library("fast", "console.log()", {}, { "binding.gyp": "" }),
    },
    { dependencies: { core: "workspace:*" } },
  );
  symlinkSync("../core", join(cwd, "node_modules/core"));
  expect((await builtAs("bundle", cwd, "app.ts")).stderr).toContain("add --external fast\n");
  const { stderr } = await builtAs("bundle", cwd, "app.ts", "--external", "core");
  expect(warningsIn(stderr)).toEqual([
    expect.stringContaining(
      "is private, so nobody can install the result; use --asset node_modules/core",
    ),
  ]);
});

test.each(["bundle", "npm"])(
  "as %s, the caller's tsconfig.json cannot replace the program",
  async (format) => {
    const { app } = await builtAs(
      format,
      await project({ "app.ts": 'console.log("ours");' }),
      "app.ts",
    );
    const cwd = scratch({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "*": ["./theirs.js"] } } }',
      "theirs.js": 'console.log("theirs");',
    });
    expect(await run([app], { cwd })).toEqual({ status: 0, stdout: "ours\n", stderr: "" });
  },
);

test.each(["bundle", "npm"])(
  "as %s, a user's file is loaded with that user's tsconfig.json",
  async (format) => {
    const cwd = await project({
      "app.ts": "await import(Bun.pathToFileURL(process.argv[2]).href);",
    });
    const users = scratch({
      "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
      "config.ts": 'import "@/word";',
      "lib/word.ts": 'console.log("theirs");',
    });
    const { app } = await builtAs(format, cwd, "app.ts");
    expect(await must([app, "config.ts"], { cwd: users })).toBe("theirs\n");
  },
);

test("an imported file can be copied and run from an executable", async () => {
  const cwd = await project({
    "app.ts": `import { copyFileSync } from "node:fs"; import { $ } from "bun";
      import h from "./hook.sh" with { type: "file" };
      import text from "./text.sh" with { type: "file" };
      copyFileSync(text, "copy.sh");
      await $\`\${h} && sh copy.sh\`;`,
    "hook.sh": "#!/bin/sh\necho hooked",
    "text.sh": "echo hooked",
  });
  const { app, stderr } = await builtAs("npm", cwd, "app.ts");
  const stdout = await must([app], { cwd: scratch(), env: { XDG_CACHE_HOME: scratch() } });
  expect([stdout, warningsIn(stderr)]).toEqual(["hooked\nhooked\n", []]);
});

test("a kit whose path has two dots in a name, as under pnpm, builds an asset", async () => {
  const { cwd } = await ownCopy({
    "package.json": '{ "name": "app", "version": "1.0.0" }',
    "app.ts": 'console.log(await Bun.file(import.meta.dir + "/a.txt").text());',
    "a.txt": "A",
  });
  const dotted = join(scratch(), "file+..+kit");
  renameSync(cwd, dotted);
  await must(
    [BUN, "node_modules/curtaincall/dist/cli.mjs", "build", "app.ts", "--asset", "a.txt"],
    { cwd: dotted },
  );
  expect(await must([join(dotted, "dist/bundle/app.js")])).toBe("A\n");
});

test("a package for several processors that loads its addon by a computed name is refused", async () => {
  const manifest = { cpu: ["x64", "arm64"], optionalDependencies: { "@db/linux-x64-gnu": "1" } };
  const cwd = await project({
    "app.ts": 'import "db";',
    ...library("db", 'require("@db/" + system());', manifest),
  });
  expect((await builtAs("npm", cwd, "app.ts")).stderr).toContain("add --external db");
});

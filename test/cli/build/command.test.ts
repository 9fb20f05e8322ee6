import { expect, test } from "bun:test";
import { existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { curtaincall, project, TARGET } from "../../support/built.ts";
import { readOr, run, scratch, start } from "../../support/processes.ts";

const APP = `import { defineCommand, runMain } from "curtaincall";
await runMain(defineCommand({ meta: { name: "app" }, run() {} }));`;

const build = (cwd, ...words) => run([curtaincall, "build", "app.ts", ...words], { cwd });
const filesIn = (cwd) => [...new Bun.Glob("**").scanSync({ cwd, dot: true })].sort();
const library = (name, manifest, files) => ({
  "app.ts": `import "${name}";`,
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, ...manifest }),
  [`node_modules/${name}/index.js`]: "console.log()",
  ...files,
});

test("it shows its steps on stderr, and prints the commands that would publish", async () => {
  const cwd = await project(
    { "app.ts": APP },
    { name: "@me/tool", version: "2.0.0-rc.1", bin: { t: "app.ts" } },
  );
  const { stdout, stderr } = await build(cwd, "--format", "npm", "--out", "my out");
  expect(stderr).toContain(`✓ Build for ${TARGET}`);
  expect(stdout).toEndWith(
    `\n  npm publish './my out/npm/tool-${TARGET}' --tag next\n  npm publish './my out/npm/tool' --tag next\n`,
  );
  expect(await Bun.file(join(cwd, "my out/npm/tool/package.json")).json()).toEqual({
    name: "@me/tool",
    version: "2.0.0-rc.1",
    bin: { t: "launcher.cjs" },
    files: ["launcher.cjs"],
    engines: { node: ">=20" },
    optionalDependencies: { [`@me/tool-${TARGET}`]: "2.0.0-rc.1" },
  });
  // It can be tried where it was built.
  expect((await run([join(cwd, "my out/npm/tool/launcher.cjs"), "--help"])).stdout).toContain(
    "USAGE",
  );
});

test.each([
  ["no version", {}, { version: undefined }, 'has no "version"'],
  ["a bad version", {}, { version: "1.0" }, 'invalid "version": "1.0"'],
  ["a name that is a path", {}, { name: "../x" }, 'invalid "name": "../x"'],
  ["a command that is a path", {}, { bin: { "../x": "app.ts" } }, 'invalid "bin": "../x"'],
  ["no command for the entry", {}, { bin: { a: "a.ts", b: "b.ts" } }, 'no command under "bin"'],
  [
    "a missing import",
    { "app.ts": '\nimport "./gone.ts";' },
    {},
    'app.ts:2: Could not resolve: "./gone.ts"',
  ],
  [
    "a misspelt import",
    { "app.ts": 'import { runMian } from "curtaincall"; runMian();' },
    {},
    "runMian",
  ],
  [
    "an addon",
    { "app.ts": 'require("./fast.node");', "fast.node": "" },
    {},
    "the addon 'fast.node'",
  ],
  [
    "a package that compiles an addon",
    library("gyp", {}, { "node_modules/gyp/binding.gyp": "" }),
    {},
    "the package 'gyp'",
  ],
  [
    "a package for each system",
    library("tool", { optionalDependencies: { "tool-linux-x64": "1" } }),
    {},
    "the package 'tool'",
  ],
])(
  "a project with %s is refused, and nothing is written",
  async (_name, files, manifest, message) => {
    const cwd = await project({ "app.ts": APP, ...files }, manifest);
    expect(await build(cwd)).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
    expect(existsSync(join(cwd, "dist"))).toBe(false);
  },
);

test.each([
  [["--target", "linux-x64"], "--target has no effect on a bundle"],
  [["--format", "npm", "--target", "linux-x86"], "did you mean 'linux-x64'?"],
])("%j is a usage error", async (words, message) => {
  const cwd = await project({ "app.ts": APP });
  expect(await build(cwd, ...words)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test("code that needs a file which is not bundled gets a warning, with its line", async () => {
  const lines = [
    "await import(process.argv[2]);",
    "Bun.file(import.meta.dir + '/template');",
    "// import.meta.dir in a comment",
    "new Worker('./work.ts');",
  ];
  const { status, stderr } = await build(await project({ "app.ts": lines.join("\n") }));
  expect([status, stderr.match(/(?<=^warning: )\S+/gm)]).toEqual([
    0,
    ["app.ts:1:", "app.ts:2:", "app.ts:4:"],
  ]);
});

test.each([
  [
    'import { defineCommand } from "curtaincall"; export default defineCommand({});',
    "nothing calls runMain",
  ],
  ['export { default } from "curtaincall/mcp";', "@modelcontextprotocol/server is not installed"],
])("%s gets a warning", async (source, warning) => {
  expect((await build(await project({ "app.ts": source }))).stderr).toContain(
    `warning: ${warning}`,
  );
});

test("an output folder that cannot be made is named", async () => {
  const cwd = await project({ "app.ts": APP });
  symlinkSync("gone/for/good", join(cwd, "link"));
  expect((await build(cwd, "--out", "link/out")).stderr).toContain(
    `could not write into '${cwd}/link/out'`,
  );
});

test("a library's own location is not taken from the author's disk", async () => {
  const code = "console.log(__dirname, __filename, module.path, module.filename); exports.a = 1;";
  const cwd = await project(library("old", {}, { "node_modules/old/index.js": code }));
  const { stderr } = await build(cwd);
  const leaks = filesIn(join(cwd, "dist")).filter((it) =>
    readOr(join(cwd, "dist", it)).includes(cwd),
  );
  expect([leaks, stderr]).toEqual([[], expect.stringContaining("✓ Bundle")]);
});

test("a program that fails before runMain has no man page, and the build says why", async () => {
  const cwd = await project({
    "app.ts": `if (!process.env.KEY) throw new Error("no key");\n${APP}`,
  });
  expect(await build(cwd, "--format", "binary")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: .*did not reach runMain[\s\S]*no key/),
  });
});

test("a build removes the files of the last one, and no others", async () => {
  const cwd = await project({
    "app.ts": APP,
    "README.md": "",
    "dist/app": "compiled",
    "dist/bundle/mine": "",
  });
  await build(cwd);
  expect(filesIn(join(cwd, "dist"))).toContain("README.md");
  rmSync(join(cwd, "README.md"));
  writeFileSync(join(cwd, "app.ts"), "console.log()");
  await build(cwd);
  expect(filesIn(join(cwd, "dist"))).toEqual([
    ".curtaincall-build.json",
    "THIRD-PARTY-LICENSES.txt",
    "app",
    "bundle/app.js",
    "bundle/app.js.map",
    "bundle/mine",
    "package.json",
  ]);
  expect(existsSync(join(cwd, "dist/bundle/curtaincall"))).toBe(false);
});

test("a build overwrites nothing that it did not write, and follows no link", async () => {
  const cwd = await project({ "app.ts": APP, "dist/keep": "" });
  const before = filesIn(cwd);
  expect((await build(cwd, "--out", ".")).stderr).toContain("already has package.json");
  const elsewhere = scratch();
  symlinkSync(elsewhere, join(cwd, "dist/bundle"));
  expect((await build(cwd)).stderr).toContain("already has bundle,");
  expect([filesIn(cwd), readdirSync(elsewhere)]).toEqual([before, []]);
});

test("a record that names a file outside the folder is refused", async () => {
  const record = JSON.stringify({ version: 1, formats: { bundle: ["../app.ts"] } });
  const cwd = await project({ "app.ts": APP, "dist/.curtaincall-build.json": record });
  expect((await build(cwd)).stderr).toContain("is damaged");
  expect(readOr(join(cwd, "app.ts"))).toBe(APP);
});

test("an interrupted build leaves the last one, and nothing else", async () => {
  const cwd = await project({ "app.ts": APP });
  await build(cwd);
  const [before, TMPDIR] = [filesIn(cwd), scratch()];
  const argv = [curtaincall, "build", "app.ts", "--format", "binary"];
  const { child, seen, result } = start(argv, { cwd, env: { TMPDIR } });
  await seen("Build for");
  child.kill("SIGINT");
  expect((await result).status).toBe(130);
  expect([filesIn(cwd), filesIn(TMPDIR)]).toEqual([before, []]);
});

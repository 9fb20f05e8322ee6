import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { builtAs, FORMATS, project, TARGET, warningsIn } from "../../support/built.ts";
import { must, readOr } from "../../support/processes.ts";

const manifestIn = (...path) => Bun.file(join(...path, "package.json")).json();
const APP = { "app.ts": "console.log('app')" };

test.each(FORMATS)("every bin is built as %s", async (format) => {
  const bin = { app: "a/index.ts", other: "./b/index.ts", alias: "b/index.ts" };
  const cwd = await project(
    { "a/index.ts": "console.log('a')", "b/index.ts": "console.log('b')" },
    { bin },
  );
  const { out, stderr } = await builtAs(format, cwd, "a/index.ts");
  const folder = format === "npm" ? join(out, "npm/app") : out;
  const files =
    format === "binary" ? ["app", "other", "alias"] : Object.values((await manifestIn(folder)).bin);
  const printed = await Promise.all(files.map((file) => must([join(folder, file)])));
  expect([printed.join(""), warningsIn(stderr)]).toEqual(["a\nb\nb\n", []]);
});

test("os, cpu, a narrower engine and unknown fields are kept", async () => {
  const kept = { os: ["linux", "darwin"], cpu: ["!ia32"], mcpName: "io.example/app" };
  const cwd = await project(APP, { ...kept, engines: { bun: ">=1.5", node: ">=18" } });
  expect(await manifestIn((await builtAs("bundle", cwd, "app.ts")).out)).toMatchObject({
    ...kept,
    engines: { bun: ">=1.5" },
  });
  const { out } = await builtAs("npm", cwd, "app.ts");
  expect(await manifestIn(out, "npm/app")).toMatchObject({ ...kept, engines: { node: ">=20" } });
  expect(await manifestIn(out, `npm/app-${TARGET}`)).toMatchObject({
    os: [process.platform],
    publishConfig: { executableFiles: ["bin/app"] },
  });
});

test("--target all is all that package.json allows", async () => {
  const cwd = await project(APP, { os: ["linux"], cpu: ["x64"], libc: ["glibc"] });
  const { out } = await builtAs("npm", cwd, "app.ts", "--target", "all");
  expect(readdirSync(join(out, "npm")).sort()).toEqual(["app", "app-linux-x64"]);
});

test.each([
  [{ exports: { ".": "./lib.ts" }, man: "app.1" }, 'has no "exports", "man"'],
  [{ main: "lib.ts" }, 'has no "main"'],
  [{ scripts: { postinstall: "x" } }, 'has no "scripts.postinstall"'],
  [{ publishConfig: { directory: "x" } }, 'has no "publishConfig.directory"'],
  [{ bin: { app: "app.ts", sh: "run.sh" } }, "the command 'sh' is not built"],
  [{ bin: { app: "app.ts", gone: "dist/gone.js" } }, "'dist/gone.js' does not exist"],
  [{ files: ["app.ts", "dist", "skills/**"] }, "add --asset skills"],
])("%j is not dropped in silence", async (manifest, warning) => {
  const cwd = await project(
    { ...APP, "lib.ts": "", "run.sh": "", "skills/SKILL.md": "" },
    manifest,
  );
  const { stderr } = await builtAs("bundle", cwd, "app.ts");
  expect(warningsIn(stderr)).toEqual([expect.stringContaining(warning)]);
});

test("the fields that bun init and npm init write get no warning", async () => {
  const manifest = {
    module: "app.ts",
    main: "index.js",
    private: true,
    peerDependencies: { typescript: "^5" },
  };
  const { stderr, out } = await builtAs("bundle", await project(APP, manifest), "app.ts");
  expect(warningsIn(stderr)).toEqual([]);
  expect(Object.keys(await manifestIn(out))).toEqual([
    "name",
    "version",
    "type",
    "bin",
    "files",
    "engines",
  ]);
});

test("a package in a workspace gets the root's licence, and keeps its own README", async () => {
  const files = {
    LICENSE: "root",
    "README.md": "root",
    "packages/app/README.md": "own",
    "packages/app/package.json": '{ "name": "app", "version": "1.2.3" }',
    "packages/app/app.ts": "",
  };
  const { out } = await builtAs(
    "bundle",
    await project(files, { workspaces: ["packages/*"] }),
    "packages/app/app.ts",
  );
  expect([readOr(join(out, "LICENSE")), readOr(join(out, "README.md"))]).toEqual(["root", "own"]);
});

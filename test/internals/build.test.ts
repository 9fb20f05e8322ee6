// `curtaincall build`, on a Bun that writes its output in another way.
import { expect, test } from "bun:test";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CONTENTS_FILE } from "../../src/cli/build/kit-contents.ts";
import { signAdHoc } from "../../src/cli/build/macos.ts";
import { writeLauncher } from "../../src/cli/build/npm.ts";
import { curtaincall, nodes, project, TARGET } from "../support/built.ts";
import { ownCopy, packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run, scratch } from "../support/processes.ts";

/** Builds `app.ts` as a bundle. Each change is the source of a function for `Bun.build` to apply. */
async function buildWith(
  files,
  { config = "(it) => it", code = "(it) => it", map = "(it) => it" },
) {
  const preload = `const { build } = Bun;
    Bun.build = async (options) => {
      const result = await build((${config})(options));
      const outputs = result.outputs.map((file) => file.kind === "asset" ? file : {
        kind: file.kind,
        path: file.path,
        text: async () => (${code})(await file.text()),
        json: async () => (${map})(await file.json(), file.path),
      });
      return { ...result, outputs };
    };`;
  const cwd = await project({ ...files, "preload.ts": preload });
  const out = scratch();
  const words = ["build", "app.ts", "--format=bundle", "--out", out];
  const built = await run([BUN, "--preload=./preload.ts", curtaincall, ...words], { cwd });
  return { ...built, app: join(out, "bundle/app.js") };
}

test("a build fails if the bundler names an imported file in an unknown way", async () => {
  const files = {
    "app.ts": 'import path from "./logo.png"; console.log(await Bun.file(path).text());',
    "logo.png": "logo",
  };
  expect(await must([(await buildWith(files, {})).app])).toBe("logo\n");
  const { status, stderr } = await buildWith(files, {
    code: `(text) => text.replace('"./assets/', '"assets/')`,
  });
  expect(status).toBe(1);
  expect(stderr).toMatch(/could not make the bundle find 'logo-\w+\.png'.*another version of Bun/s);
});

test("a stack has the right line if the bundler drops the entry's shebang", async () => {
  const { app } = await buildWith(
    { "app.ts": '#!/usr/bin/env bun\n\nthrow new Error("third line");' },
    {
      code: '(text) => text.replace(/^#!.*\\n/, "")',
      map: "(map) => ({ ...map, mappings: map.mappings.slice(1) })",
    },
  );
  expect((await run([app])).stderr).toContain("app.ts:3:");
});

test.each([
  ["the kit", 'renderHelp({ meta: { name: "a" }, args: { x: 5 } });', /model\.js:\d+/],
  ["the program", "throw new Error(renderHelp.name);", /app\.ts:2:/],
])("an error in %s names its line, and shows no bundled code", async (_name, code, place) => {
  const source = `import { renderHelp } from "curtaincall";\n${code}`;
  const { stderr } = await run([(await buildWith({ "app.ts": source }, {})).app]);
  expect(stderr).toMatch(place);
  expect(stderr).not.toMatch(/^\d+ \| .{100}/m);
});

test("a program behind a starter works however the bundler spaces its code", async () => {
  const source = `import { Database } from "bun:sqlite";
    console.log(import.meta.main, "import.meta.main", !!new Database());`;
  const { app } = await buildWith(
    { "app.ts": source },
    { config: "(it) => ({ ...it, minify: false })" },
  );
  expect(await must([app])).toBe("true import.meta.main true\n");
  expect((await run([(await nodes()).old, app])).stderr).toContain("app needs Bun");
});

test("a program behind a starter is the main module even if import.meta cannot be changed", async () => {
  const source = `import { Database } from "bun:sqlite";
    console.log(new Database() && import.meta.main);`;
  const { app } = await buildWith({ "app.ts": source }, {});
  const moved = app.replace(/\.js$/, ".bun.js");
  writeFileSync(moved, readOr(moved).replace("// @bun\n", "$&Object.freeze(import.meta);"));
  expect(readOr(moved)).toContain("Object.freeze(import.meta)");
  expect(await must([app])).toBe("true\n");
});

test("a kit that does not list its bundles goes through the bundler", async () => {
  const { cwd, dist } = await ownCopy({
    "package.json": '{ "name": "app", "version": "1.2.3" }',
    "app.ts": readOr(join(ROOT, "examples/greet.ts")),
  });
  symlinkSync(join(await packedProject(), "node_modules"), join(dist, "node_modules"));
  rmSync(join(dist, CONTENTS_FILE));
  const out = scratch();
  await must([curtaincall, "build", "app.ts", "--format=bundle", "--out", out], { cwd });
  expect(await must([join(out, "bundle/app.js"), "--help"])).toContain("--loud");
});

// The bundler renames `module` in the launcher's TypeScript, which a git install builds from.
test("the launcher looks for its package even if the bundler renames `module`", async () => {
  const folder = scratch({ [`node_modules/app-${TARGET}/package.json`]: '{ "version": "1.0.0" }' });
  const launcher = join(folder, "launcher.cjs");
  await writeLauncher({ name: "app", version: "1.2.3", command: "app" }, [TARGET], launcher);
  expect((await run([(await nodes()).old, launcher])).stderr).toContain("but found 1.0.0");
});

test("the licence notice links to a library's repository if Bun names no commit of it", async () => {
  const script = `delete process.versions.tinycc;
    process.versions.webkit = "7.1";
    console.log((await import("./src/cli/build/bun-license.ts")).bunLicense());`;
  const notice = await must([BUN, "-e", script], { cwd: ROOT });
  expect(notice.match(/(?<=Source: +)\S+/g)).toEqual([
    "https://github.com/oven-sh/WebKit",
    "https://github.com/oven-sh/tinycc",
  ]);
});

/** Where each load command of {@link machO} starts. */
const [TEXT, LINK_EDIT, SIGNATURE] = [32, 104, 176];

/** The smallest file that `signAdHoc` signs. Its last 16 bytes are its signature. */
function machO() {
  const file = Buffer.alloc(528);
  const put = (at, ...words) => {
    for (const [index, word] of words.entries()) file.writeUInt32LE(word, at + 4 * index);
  };
  put(0, 0xfeedfacf, 0, 0, 0, 3, 160);
  for (const [at, name, start, size] of [
    [TEXT, "__TEXT", 0, 256],
    [LINK_EDIT, "__LINKEDIT", 256, 272],
  ]) {
    put(at, 0x19, 72);
    file.write(name, at + 8);
    put(at + 40, start, 0, size);
  }
  put(SIGNATURE, 0x1d, 16, 512, 16);
  return file;
}

test.each([
  ["more commands than it has", 16, 4, "its load commands do not match its header"],
  ["a command that is too long", SIGNATURE + 4, 9999, "its load commands do not match its header"],
  ["no __TEXT", TEXT + 8, 0, "it has no __TEXT or no __LINKEDIT segment"],
  [
    "a segment after __LINKEDIT",
    LINK_EDIT + 48,
    8,
    "its signature is not in the __LINKEDIT segment",
  ],
])("a macOS executable with %s is refused, and left as it is", (_name, at, word, message) => {
  const path = join(scratch(), "app");
  const file = machO();
  writeFileSync(path, file);
  signAdHoc(path);
  file.writeUInt32LE(word, at);
  writeFileSync(path, file);
  expect(() => signAdHoc(path)).toThrow(message);
  expect(readFileSync(path)).toEqual(file);
});

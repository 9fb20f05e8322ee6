// The packed kit, on a Bun that reads its bundles in another way.
import { expect, test } from "bun:test";
import { readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { checkFooter, footerFor } from "../../scripts/footer.ts";
import { ownCopy, packedFolder, packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run } from "../support/processes.ts";

const ASKS = readOr(join(ROOT, "bench/programs/asks-text.ts"));

/** A project whose kit has bundles without the comment that makes Bun run them as scripts. */
async function withOrdinaryBundles(files) {
  const { cwd, dist } = await ownCopy(files);
  symlinkSync(join(await packedProject(), "node_modules"), join(dist, "node_modules"));
  expect(readOr(join(dist, "index.cjs"))).toStartWith("// @bun ");
  for (const name of readdirSync(dist).filter((it) => it.endsWith(".cjs")))
    writeFileSync(join(dist, name), readOr(join(dist, name)).replace(/^\/\/ @bun.*/, ""));
  return cwd;
}

async function expectAnswer(argv, cwd) {
  await using terminal = spawnTerminal(argv, { cwd });
  await terminal.waitFor("Name?");
  terminal.type("world");
  await terminal.waitFor("world");
  terminal.press("enter");
  await terminal.waitFor("Hello world!");
  expect(await terminal.exited).toBe(0);
}

test("read as ordinary CommonJS, the bundles still give help, ask and run a command", async () => {
  const cwd = await withOrdinaryBundles({
    "app.ts": ASKS,
    "script.ts": 'import { $ } from "curtaincall/script"; await $`echo ran`;',
  });
  expect(await must([BUN, "app.ts", "--help"], { cwd })).toContain("--name");
  expect(await must([BUN, "script.ts"], { cwd })).toBe("ran\n");
  await expectAnswer([BUN, "app.ts"], cwd);
});

test("read as ordinary CommonJS, the bundles still use the program's own clack", async () => {
  const cwd = await withOrdinaryBundles({
    "app.ts": `import { settings } from "@clack/prompts";
      import { updateSettings } from "curtaincall/prompts";
      updateSettings({ withGuide: false });
      console.log(settings.withGuide);`,
    "package.json": "{}",
  });
  symlinkSync(join(await packedProject(), "node_modules/@clack"), join(cwd, "node_modules/@clack"));
  expect(await must([BUN, "app.ts"], { cwd })).toBe("false\n");
});

test.each([
  ["undefined", "undefined"],
  ["an object of the loader's", "{}"],
])("evaluated with a `this` that is %s, the core is still its function", async (_name, self) => {
  const cwd = await packedFolder({
    "app.ts": `const path = Bun.resolveSync("curtaincall", import.meta.dir);
      const evaluate = new Function('"use strict"; return (' + (await Bun.file(path).text()) + ")");
      const loaded = { exports: {} };
      evaluate.call(${self})(loaded.exports, require("node:module").createRequire(path), loaded);
      console.log(loaded.exports.renderHelp({ meta: { name: "a" } }));`,
  });
  expect(await must([BUN, "app.ts"], { cwd })).toContain("USAGE");
});

test("packing stops if the bundler no longer writes a bundle as one function", () => {
  const footer = footerFor(new Map());
  checkFooter("index.cjs", `(function () {})\n${footer}`);
  for (const code of ["(function () {});", "module.exports = {}"])
    expect(() => checkFooter("index.cjs", `${code}\n${footer}`)).toThrow(
      "did not write index.cjs as one function",
    );
});

test("an error in a library inside a bundle names its line, and shows no minified code", async () => {
  const cwd = await packedFolder({
    "app.ts": `const dist = require("node:path").dirname(Bun.resolveSync("curtaincall", import.meta.dir));
      require(dist + "/js-yaml.cjs").parseEvents("a: [", {});`,
  });
  const { stderr } = await run([BUN, "app.ts"], { cwd });
  expect(stderr).toMatch(/node_modules\/js-yaml\/.*js:\d+/);
  expect(stderr).not.toMatch(/^\d+ \| .{100}/m);
});

test("the copy of clack shows each key, however many listeners readline adds", async () => {
  const cwd = await packedFolder({
    "app.ts": ASKS,
    "readline.ts": `const readline = process.getBuiltinModule("node:readline");
      const { createInterface } = readline;
      readline.createInterface = (options) => {
        const editor = createInterface(options);
        options.input.on("keypress", () => {});
        return editor;
      };`,
  });
  await expectAnswer([BUN, "--preload=./readline.ts", "app.ts"], cwd);
});

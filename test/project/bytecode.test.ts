import { expect, test } from "bun:test";
import {
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { precompiled } from "../../scripts/bundles.ts";
import { fixtures, ownCopy, packedFolder, packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run, scratch } from "../support/processes.ts";
import { program } from "../support/programs.ts";

const CORE = Object.keys(precompiled).sort();
const HELP = `import { renderHelp } from "curtaincall"; console.log(renderHelp({ meta: { name: "a" } }));`;
const SAME_CLASSES = { prompts: true, output: true, testing: true };

/** Runs a script, and counts the files for which the engine took bytecode. */
async function countHits(script, cwd) {
  writeFileSync(join(cwd, "app.ts"), script);
  const env = { BUN_JSC_verboseDiskCache: "1" };
  const { status, stdout, stderr } = await run([BUN, "app.ts"], { cwd, env });
  return { status, stdout, hits: stderr.split("Cache hit").length - 1 };
}

test("the core and each precompiled bundle run from bytecode", async () => {
  const { cwd, dist } = await ownCopy();
  symlinkSync(join(await packedProject(), "node_modules"), join(dist, "node_modules"));
  const all = CORE.map((name) => `require("${dist}/${name}.cjs");`).join("");
  expect(await countHits(all, cwd)).toMatchObject({ status: 0, hits: CORE.length });
  expect(await countHits('import "curtaincall";', cwd)).toMatchObject({ status: 0, hits: 1 });
  expect(await countHits(HELP, cwd)).toMatchObject({ status: 0, hits: 2 });
});

test.each([
  ["missing", (file) => rmSync(file)],
  ["cut short", (file) => truncateSync(file, 5000)],
  // The file starts with the engine's version.
  ["from another engine", (file) => writeFileSync(file, readFileSync(file).fill(1, 0, 4))],
])("bytecode that is %s changes nothing but the speed", async (_name, damage) => {
  const { cwd, dist } = await ownCopy();
  const { stdout } = await countHits(HELP, cwd);
  expect(stdout).toContain("USAGE");
  for (const name of CORE) damage(join(dist, `${name}.cjs.jsc`));
  expect(await countHits(HELP, cwd)).toEqual({ status: 0, stdout, hits: 0 });
});

test("a patch to the source wins over its old bytecode", async () => {
  const { cwd, dist } = await ownCopy();
  const file = join(dist, "render.cjs");
  writeFileSync(file, readOr(file).replace("USAGE", "EGASU"));
  expect((await countHits(HELP, cwd)).stdout).toContain("EGASU");
});

test("the CommonJS form is strict, as its source is", async () => {
  const script = `console.log(Object.hasOwn(runMain, "caller"));
    try { runMain.caller; } catch (error) { console.log(error.name); }`;
  expect(await must(await program(script))).toBe("false\nTypeError\n");
});

test("import and require give one core, and a global require misleads no entry point", async () => {
  const cwd = await packedFolder({
    "globals.cjs": "globalThis.require = require; globalThis.module = module;",
    "app.ts": `import { renderMarkdown } from "curtaincall/docs"; ${HELP}
      await renderMarkdown({ meta: { name: "a" }, rules: {} });
      console.log(require("curtaincall").renderHelp === renderHelp);`,
  });
  expect(await must([BUN, "--preload=./globals.cjs", "app.ts"], { cwd })).toMatch(
    /USAGE.*\ntrue\n$/s,
  );
});

test("the built files name no folder of the machine, wherever the build was started", async () => {
  const cwd = scratch();
  const script = JSON.stringify(join(ROOT, "scripts/bundles.ts"));
  await must([BUN, "-e", `await (await import(${script})).writeBundles(".")`], { cwd });
  const files = readdirSync(cwd, { recursive: true }).sort();
  expect(files.filter((file) => file.endsWith(".jsc"))).toEqual(
    CORE.map((name) => `${name}.cjs.jsc`),
  );
  // Bun writes a step out of the working folder as `_.._`.
  const namesFolder = (text) => text.includes(ROOT) || text.includes("_.._");
  expect(files.filter((file) => namesFolder(readOr(join(cwd, file))))).toEqual([]);
});

test.each([[[]], [["--conditions=module"]]])(
  "run with %j, all bundles share the error classes",
  async (flags) => {
    const stdout = await must([BUN, ...flags, join(await fixtures(), "errors.ts")]);
    expect(JSON.parse(stdout)).toEqual(SAME_CLASSES);
  },
);

test.each([
  [["--target=bun"]],
  [["--target=bun", "--conditions=module"]],
  [["--target=bun", "--production", "--splitting"]],
  [["--target=node", "--production"]],
])("bundled with %j, all bundles share the error classes", async (flags) => {
  const cwd = scratch();
  await must([BUN, "build", ...flags, join(await fixtures(), "errors.ts"), "--outdir", cwd]);
  expect(JSON.parse(await must([BUN, "errors.js"], { cwd }))).toEqual(SAME_CLASSES);
});

test("a bundle that asks for the ES module drops what the program does not use", async () => {
  const cwd = await packedFolder({ "greet.ts": readOr(join(ROOT, "examples/greet.ts")) });
  const code = await must([BUN, "build", "--target=bun", "--conditions=module", "greet.ts"], {
    cwd,
  });
  expect(code).toContain("curtaincall/dist/runtime/main/main.js");
  expect(code).not.toContain("parseAsTuple");
});

const MISTAKE = `import { renderHelp } from "curtaincall";
  renderHelp({ meta: { name: "a" }, args: { x: 5 } });`;

test("an error that the kit throws is shown at its line, in a file that can be opened", async () => {
  const { stderr } = await run([BUN, "app.ts"], { cwd: await packedFolder({ "app.ts": MISTAKE }) });
  const [, file, line] = /at \S+ \((.*):(\d+):\d+\)/.exec(stderr);
  const thrower = readOr(file).split("\n")[line - 1];
  expect(file).toEndWith("curtaincall/dist/core/command/model.js");
  expect(thrower).toContain("throw new DefinitionError(");
  expect(stderr).toContain(`${line} | ${thrower}\n`);
});

test("each of the kit's frames leads to the line that made the call", async () => {
  const source = `import { runMain } from "curtaincall";
    await runMain({ meta: { name: "a" }, run() { console.log(new Error().stack); } });`;
  const stack = await must([BUN, "app.ts"], { cwd: await packedFolder({ "app.ts": source }) });
  const lines = [...stack.matchAll(/\((.*curtaincall\/dist\/.*):(\d+):\d+\)/g)].map(
    ([, file, line]) => readOr(file).split("\n")[line - 1],
  );
  expect(lines.length).toBeGreaterThan(2);
  expect(lines.filter((line) => !/^ +.{0,200}\(/.test(line))).toEqual([]);
});

test("a bundle that was given no flags keeps the licences of the libraries inside the kit", async () => {
  const cwd = await packedFolder({ "app.ts": readOr(join(ROOT, "bench/programs/config.ts")) });
  const code = await must([BUN, "build", "--target=bun", "app.ts"], { cwd });
  for (const name of ["js-yaml", "picocolors", "@clack/prompts"])
    expect(code).toMatch(new RegExp(`^\\s*${name}:$`, "m"));
});

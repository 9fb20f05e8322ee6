import { describe, expect, test } from "bun:test";
import { mkdirSync, readdirSync } from "node:fs";
import { $ } from "curtaincall/script";
import { invoke } from "curtaincall/testing";
import { app } from "../../support/commands.ts";
import { run, scratch } from "../../support/processes.ts";
import { FORMS, wrapped } from "../../support/scripts.ts";

const PWD = "await $`sh -c 'pwd -P'`;";
const FS = 'const fs = require("node:fs");';

/** Runs a program that must succeed and leave no folder. Its output names START and TMPDIR. */
async function outputOf(argv) {
  const [cwd, TMPDIR] = [scratch({ "other/.keep": "" }), scratch()];
  const { status, stdout, stderr } = await run(argv, { cwd, env: { TMPDIR } });
  expect([status, readdirSync(TMPDIR)], stderr).toEqual([0, []]);
  return stdout.replaceAll(cwd, "START").replaceAll(TMPDIR, "TMPDIR");
}

test.each([
  ["the folder", "process.chdir(await context.tempDir());"],
  [
    "a subfolder",
    `${FS} const deep = await context.tempDir() + "/a/b"; fs.mkdirSync(deep, { recursive: true }); process.chdir(deep);`,
  ],
  [
    "one folder after another",
    "process.chdir(await context.tempDir()); process.chdir(await context.tempDir());",
  ],
])("after a chdir into %s, later cleanup runs where the program was", async (_name, code) => {
  const argv = await wrapped(`context.defer(async () => { ${PWD} }); ${code}`);
  expect(await outputOf(argv)).toBe("START\n");
});

describe.each(FORMS)("%s", (_form, script) => {
  const ENTER = "async ({ tempDir }) => process.chdir(await tempDir())";

  test("a step that worked in its folder is followed by steps that work where it began", async () => {
    const argv = await script(`await step("first", ${ENTER}); process.chdir("other");
      await step("second", ${ENTER}); await step("third", async () => { ${PWD} });`);
    expect(await outputOf(argv)).toBe("START/other\n");
  });

  test("a step that has left its folder stays where it went", async () => {
    const argv = await script(`const other = process.cwd() + "/other";
      await step("move", async ({ tempDir }) => { process.chdir(await tempDir()); process.chdir(other); }); ${PWD}`);
    expect(await outputOf(argv)).toBe("START/other\n");
  });

  test.each([
    ["the previous folder", "/other", "START\n"],
    ["every earlier folder", "", "TMPDIR\n"],
  ])("if %s is gone too, commands still start", async (_name, removed, expected) => {
    const argv = await script(`${FS} const start = process.cwd();
      await step("first", ${ENTER}); process.chdir("other");
      await step("second", async ({ tempDir }) => { process.chdir(await tempDir()); fs.rmSync(start + "${removed}", { recursive: true }); });
      ${PWD}`);
    expect(await outputOf(argv)).toBe(expected);
  });
});

test("a command that is deferred after such a step runs where the program was", async () => {
  const argv =
    await wrapped(`await step("enter", async ({ tempDir }) => process.chdir(await tempDir()));
    context.deferCommand(["touch", "ran"]);`);
  const cwd = scratch();
  expect([(await run(argv, { cwd })).status, readdirSync(cwd)]).toEqual([0, ["ran"]]);
});

test("under invoke, the stand-in's folder comes back and the real one stays", async () => {
  const [cwd, real] = [scratch(), process.cwd()];
  const command = app({
    async run({ defer, tempDir }) {
      defer(() => $`sh -c 'pwd -P'`);
      const inner = `${await tempDir()}/inner`;
      mkdirSync(inner);
      process.chdir(inner);
    },
  });
  const { stdout, stderr } = await invoke(command, [], { cwd });
  expect([stdout, stderr, process.cwd()]).toEqual([`${cwd}\n`, "", real]);
});

import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { WAIT } from "../support/programs.ts";
import { bare, wrapped } from "../support/scripts.ts";
import { consoleEvent, launch } from "./support.ts";

const files = { "undo.js": 'require("node:fs").appendFileSync("log", process.argv[2] + " ");' };
const STEPS = `await step("a", ({ rollbackCommand }) => {
  rollbackCommand(["bun", "undo.js", "first"]); rollbackCommand(["bun", "undo.js", "second"]);
  rollbackCommand(["bun", "undo.js", "cancelled"])(); rollbackCommand(["missing"], { nothrow: true }); });`;

test.each([
  ["success", "", 0, ""],
  ["process.exit", "process.exit(6);", 6, "second first "],
  ["Ctrl-Break", consoleEvent(1) + WAIT, 130, "second first "],
])("after %s, rollback commands have run once or never", async (_name, rest, status, log) => {
  for (const script of [bare, (source) => wrapped(source, "shutdown: { timeout: 30000 },")]) {
    const it = launch(await script(STEPS + rest), { files });
    expect(await it.result).toMatchObject({ status });
    await it.untilTempIsEmpty();
    expect(it.read("log")).toBe(log);
  }
});

test("terminated, the guard runs the rollback commands and removes a staged folder", async () => {
  const stage = `const fs = require("node:fs"); fs.mkdirSync("out");
    fs.renameSync(await context.tempDir({ in: "out" }), "out/kept"); await context.tempDir({ in: "out" });`;
  const it = launch(await wrapped(stage + STEPS + WAIT), { files });
  await it.terminate();
  await it.untilTempIsEmpty();
  expect([it.read("log"), readdirSync(join(it.cwd, "out"))]).toEqual(["second first ", ["kept"]]);
});

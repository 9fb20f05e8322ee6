import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { until } from "../support/processes.ts";
import { command, untilFile, WAIT } from "../support/programs.ts";
import { bare } from "../support/scripts.ts";
import { consoleEvent, FOLDER, launch } from "./support.ts";

const AWKWARD = ["a b", `'"`, "line\nbreak", "& echo > pwned", "%OS%", "", "ü\\"];
const NOTED = `[true,"first"]\n${JSON.stringify([true, ...AWKWARD])}\n`;

/** A program that holds a folder and two deferred commands, and then does `rest`. */
const holding = (rest, fields = "") =>
  command(`${fields} cleanup: ({ outcome }) => console.log(outcome.signal ?? outcome.kind),
    async run({ tempDir, deferCommand }) { ${FOLDER}
      deferCommand(["bun", "note.js", ...${JSON.stringify(AWKWARD)}]); deferCommand(["bun", "note.js", "first"]); ${rest} }`);

test.each([
  ["success", 0, "success", ""],
  ["an error", 1, "error", 'throw new Error("it broke");'],
  ["process.exit", 6, "exit", "process.exit(6);"],
  ["Ctrl-C", 130, "SIGINT", consoleEvent(0) + WAIT],
  ["Ctrl-Break", 130, "SIGINT", consoleEvent(1) + WAIT],
  ["a closed console", 129, "SIGHUP", consoleEvent(2) + WAIT],
])("%s cleans up, and gives status %d", async (_name, status, outcome, rest) => {
  const it = launch(await holding(rest, "shutdown: { timeout: 30000, reraise: true },"));
  expect(await it.result).toMatchObject({ status, stdout: `${outcome}\n` });
  expect([it.read("log"), existsSync(it.read("folder"))]).toEqual([NOTED, false]);
  // The journal goes when the guard has exited, so by then it would have repeated the commands.
  await it.untilTempIsEmpty();
  expect(it.read("log")).toBe(NOTED);
});

test.each([
  ["while it waits", WAIT, ""],
  ["in a busy loop", 'console.warn("ready"); for (;;);', ""],
  ["with children: all", WAIT, 'shutdown: { children: "all" },'],
])(
  "terminated %s, the guard runs the commands and removes the folder",
  async (_how, rest, fields) => {
    const it = launch(await holding(rest, fields));
    await it.terminate();
    await it.untilTempIsEmpty();
    expect(it.read("log")).toBe(NOTED);
  },
);

test("Ctrl-Break in a step of a script with no runMain releases what the step deferred", async () => {
  const it = launch(
    await bare(
      `await step("work", async ({ defer }) => { defer(() => console.log("released")); ${consoleEvent(1)} ${WAIT} });`,
    ),
  );
  expect(await it.result).toMatchObject({ status: 130, stdout: "released\n" });
});

test("a compiled binary is its own shell and its own guard", async () => {
  const it = launch([join(process.env.TEST_PROJECT, "compiled.exe")]);
  await it.terminate();
  await it.untilTempIsEmpty();
  expect(it.read("log")).toBe("[true]\n");
});

test("the guard does nothing while the program lives, and holds none of its pipes", async () => {
  const wait = `await Bun.write("started", ""); ${untilFile("go")} await Bun.write("finished", "");`;
  const it = launch(
    await command(`async run({ deferCommand, spawn }) { deferCommand(["bun", "wait.js"]);
      for (let n = 0; n < 4; n++) await spawn(["bun", "-e", "0"]).exited; ${WAIT} }`),
    { files: { "wait.js": wait } },
  );
  await it.seen("ready");
  expect(it.has("started")).toBe(false);
  await it.terminate();
  await it.result;
  await until(() => it.has("started"));
  await Bun.write(join(it.cwd, "go"), "");
  await until(() => it.has("finished"));
});

test("a kill in the middle of a deferred command neither ends nor repeats it", async () => {
  const kill = 'process.kill(process.ppid); await Bun.sleep(200); require("./note.js");';
  const it = launch(
    await command(
      `async run({ tempDir, deferCommand }) { ${FOLDER} deferCommand(["bun", "kill.js"]); }`,
    ),
    { files: { "kill.js": kill } },
  );
  await it.child.exited;
  await it.untilTempIsEmpty();
  expect(it.read("log")).toBe("[true]\n");
});

test("tempDir gives a native path in TEMP, whatever Git Bash has put in TMPDIR", async () => {
  const it = launch(await command("run: async ({ tempDir }) => console.log(await tempDir())"), {
    env: { TMPDIR: "/no/such" },
  });
  const folder = (await it.result).stdout.trim();
  expect(folder).toBe(join(it.TEMP, basename(folder)));
});

/** Opens a file as most programs do, so that it cannot be deleted, until the run has failed to. */
const HOLD = `const { symbols: k } = require("bun:ffi").dlopen("kernel32.dll", {
    CreateFileW: { args: ["ptr", "u32", "u32", "u64", "u32", "u32", "u64"], returns: "i64" } });
  const fs = require("node:fs"), folder = fs.readFileSync("folder", "utf8"), file = folder + "\\\\inner\\\\file";
  k.CreateFileW(Buffer.from(file + "\\0", "utf16le"), 0x80000000, 1, 0, 3, 0, 0);
  try { fs.unlinkSync(file); } catch { fs.writeFileSync("held", ""); }
  while (fs.existsSync(folder + "\\\\canary") || fs.existsSync(folder + "~\\\\canary")) await Bun.sleep(5);
  await Bun.sleep(300);`;

test.each([
  ["the run", ""],
  ["the guard", 'process.kill(process.pid, "SIGKILL");'],
])("%s waits for a file that is still open", async (_who, rest) => {
  const it = launch(
    await command(`async run({ tempDir }) { ${FOLDER} await Bun.write(folder + "\\\\canary", "");
      Bun.spawn(["bun", "hold.js"], { detached: true, stdio: ["ignore", "ignore", "ignore"] }).unref();
      ${untilFile("held")} ${rest} }`),
    { files: { "hold.js": HOLD } },
  );
  const { status, stderr } = await it.result;
  if (rest) await it.untilTempIsEmpty();
  const folders = readdirSync(it.TEMP).filter((name) => !name.endsWith(".journal"));
  expect([status, stderr, folders]).toEqual([rest ? 1 : 0, "", []]);
});

test.each([
  ["process.stdout", 'process.stdout.write("y\\n")'],
  ["Bun.write", 'await Bun.write(Bun.stdout, "y\\n")'],
])("a reader that leaves while %s writes ends the run quietly", async (_name, write) => {
  const argv = await command(`async run() { for (;;) { ${write}; await Bun.sleep(1); } }`);
  const child = Bun.spawn(argv, { stdout: "pipe", stderr: "ignore" });
  const reader = child.stdout.getReader();
  await reader.read();
  await reader.cancel();
  expect(await child.exited).toBe(141);
});

test("with the JIT off there is no job and no guard, and ordinary cleanup still works", async () => {
  const it = launch(
    await command(`async run({ tempDir, spawn, deferCommand }) { ${FOLDER}
      deferCommand(["bun", "note.js"]); spawn(["bun", "stay.js", "child"]); ${untilFile("child")} }`),
    { env: { BUN_JSC_useJIT: "0" } },
  );
  expect(await it.result).toEqual({ status: 0, stdout: "", stderr: "" });
  expect([it.read("log"), it.alive("child"), readdirSync(it.TEMP)]).toEqual([
    "[true]\n",
    [false],
    [],
  ]);
});

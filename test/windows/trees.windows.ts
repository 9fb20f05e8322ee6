import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { command, untilFile, WAIT } from "../support/programs.ts";
import { bare, wrapped } from "../support/scripts.ts";
import { consoleEvent, FOLDER, launch } from "./support.ts";

const UP = untilFile("child");
const ALL = 'shutdown: { children: "all" },';
const BATCH = { "tool.cmd": "@bun parent.js %*\r\n" };

test("plain Bun leaves a grandchild behind, so these tests can fail", async () => {
  const it = launch([process.execPath, "parent.js", "leave"]);
  await it.child.exited;
  expect(it.alive("grandchild")).toEqual([true]);
  process.kill(Number(it.read("grandchild")));
});

describe.each([
  ["spawn", 'context.spawn(["bun", "parent.js"]);', ""],
  ["a child that has exited", 'await context.spawn(["bun", "parent.js", "leave"]).exited;', ""],
  ["a .cmd program", 'context.spawn([".\\\\tool.cmd"]);', ""],
  ["a pipeline", "$`bun parent.js | cat`.start();", ""],
  ["Bun.$ with children: all", "Bun.$`bun parent.js`.then(() => {});", ALL],
  ["Bun.spawn with children: all", 'Bun.spawn(["bun", "parent.js"], { detached: true });', ALL],
])("the whole tree of %s", (_name, code, fields) => {
  test("has ended when a successful run returns", async () => {
    const after = `for (const name of ["child", "grandchild"])
      try { console.log(process.kill(+(await Bun.file(name).text()), 0)); } catch { console.log("gone"); }`;
    const it = launch(
      await command(`${fields} async run(context) { ${code} ${UP} }`, {
        before: 'import { $ } from "curtaincall/script";',
        after,
      }),
      { files: BATCH },
    );
    expect(await it.result).toEqual({ status: 0, stdout: "gone\ngone\n", stderr: "" });
  });

  test("ends when the program is terminated", async () => {
    const it = launch(await wrapped(`${code} ${UP} ${WAIT}`, fields), { files: BATCH });
    await it.seen("ready");
    expect(it.alive("grandchild")).toEqual([true]);
    await it.terminate();
    await it.untilGone("child", "grandchild");
  });
});

test("a grandchild that started before its parent was put in a job ends too", async () => {
  const before = `const real = Bun.spawn; Bun.spawn = (...args) => { const child = real(...args);
    while (!require("node:fs").existsSync("child")) Bun.sleepSync(5); return child; };`;
  const it = launch(
    await command(`async run({ spawn }) { spawn(["bun", "parent.js"]); ${WAIT} }`, { before }),
  );
  await it.terminate();
  await it.untilGone("child", "grandchild");
});

test("a script with no runMain ends its job, and a signal or timeout ends a tree", async () => {
  const it = launch(
    await bare(`const stop = new AbortController();
    const pending = $\`bun parent.js | cat\`.signal(stop.signal).catch(() => console.log("stopped"));
    ${UP} stop.abort(); await pending;
    console.log(await $\`bun stay.js slow\`.timeout(1).catch((error) => error.timedOut));
    $\`bun stay.js job\`.start(); ${untilFile("job")} process.exit(4);`),
  );
  expect(await it.result).toEqual({ status: 4, stdout: "stopped\ntrue\n", stderr: "" });
  await it.untilGone("child", "grandchild", "job");
});

test.each(["own", "all"])(
  "with children: %s, keepDaemons spares what an exited child left",
  async (children) => {
    const it = launch(
      await command(`shutdown: { children: "${children}" },
      run: ({ spawn }) => spawn(["bun", "parent.js", "leave"], { keepDaemons: true, stdout: "ignore", stderr: "ignore" }).exited`),
    );
    expect([await it.child.exited, it.alive("grandchild")]).toEqual([0, [true]]);
    process.kill(Number(it.read("grandchild")));
  },
);

test("a command with keepDaemons gives its output, and leaves its daemon", async () => {
  const it = launch(
    await bare("console.log(await $`bun parent.js leave && echo up`.keepDaemons().text());"),
  );
  expect([await it.child.exited, it.alive("grandchild")]).toEqual([0, [true]]);
  process.kill(Number(it.read("grandchild")));
  expect(await it.result).toEqual({ status: 0, stdout: "up\n\n", stderr: "" });
});

test("keepDaemons spares nothing of a child that still runs", async () => {
  const it = launch(
    await command(
      `async run({ spawn }) { spawn(["bun", "parent.js"], { keepDaemons: true }); ${UP} }`,
    ),
  );
  expect([await it.child.exited, it.alive("child", "grandchild")]).toEqual([0, [false, false]]);
});

test("children: all spares what was started before the run and after it", async () => {
  const stay = (name) =>
    `Bun.spawn(["bun", "stay.js", "${name}"], { detached: true, stdio: ["ignore", "ignore", "ignore"] }).unref(); ${untilFile(name)}`;
  const it = launch(
    await command(`${ALL} run() {}`, { before: stay("early"), after: stay("late") }),
  );
  expect([await it.child.exited, it.alive("early", "late")]).toEqual([0, [true, true]]);
  for (const name of ["early", "late"]) process.kill(Number(it.read(name)));
});

test("after Ctrl-C, which a console gives to children too, a child has killAfter to finish", async () => {
  const slow = `await Bun.write("child", ""); ${untilFile("cleaning")} await Bun.sleep(200); await Bun.write("finished", "");`;
  const it = launch(
    await command(`shutdown: { grace: 0, timeout: 30000 }, cleanup: () => Bun.write("cleaning", ""), async run({ spawn }) {
      spawn(["bun", "stay.js", "stubborn"], { killAfter: 50 }); spawn(["bun", "slow.js"], { killAfter: 20000 });
      ${UP} ${untilFile("stubborn")} ${consoleEvent(0)} ${WAIT} }`),
    { files: { "slow.js": slow } },
  );
  expect([await it.child.exited, it.has("finished"), it.alive("stubborn")]).toEqual([
    130,
    true,
    [false],
  ]);
});

test.each([
  ["returns", untilFile("up")],
  ["is terminated", `${untilFile("up")} process.kill(process.pid, "SIGKILL");`],
])("a nested program keeps its guard when the one above it %s", async (_how, rest) => {
  const inner = await command(`async run({ tempDir, deferCommand, spawn }) { ${FOLDER}
    deferCommand(["bun", "note.js"]); spawn(["bun", "parent.js"]); ${UP} await Bun.write("up", ""); ${WAIT} }`);
  const it = launch(
    await command(`async run({ spawn }) { spawn(${JSON.stringify(inner)}); ${rest} }`),
  );
  await it.child.exited;
  await it.untilTempIsEmpty();
  await it.untilGone("child", "grandchild");
  expect(it.read("log")).toBe("[true]\n");
});

test.each([
  ["is refused", "{}", "refused\n"],
  ["starts under keepDaemons", "{ keepDaemons: true }", "started\n"],
])("a process that asks to break away from its job %s", async (_name, options, stdout) => {
  const breakaway = `${untilFile("go")}
    const { CreateProcessW } = require("bun:ffi").dlopen("kernel32.dll", { CreateProcessW: {
      args: ["ptr", "ptr", "ptr", "ptr", "i32", "u32", "ptr", "ptr", "ptr", "ptr"], returns: "i32" } }).symbols;
    const [startup, result, CREATE_BREAKAWAY_FROM_JOB] = [new Uint32Array(26).fill(104, 0, 1), new Uint32Array(6), 0x1000000];
    const line = Buffer.from("cmd.exe /d /c exit\\0", "utf16le");
    console.log(CreateProcessW(null, line, null, null, 0, CREATE_BREAKAWAY_FROM_JOB, null, null, startup, result) ? "started" : "refused");`;
  const it = launch(
    await command(`async run({ spawn }) {
      const child = spawn(["bun", "breakaway.js"], ${options}); await Bun.write("go", ""); await child.exited; }`),
    { files: { "breakaway.js": breakaway } },
  );
  expect(await it.result).toEqual({ status: 0, stdout, stderr: "" });
});

test("a temporary folder that the program works in is removed, and later cleanup runs", async () => {
  const it = launch(
    await command(`async run({ tempDir, defer, spawn }) {
      defer(() => spawn(["bun", "-e", "await Bun.write('released', '')"]).exited);
      ${FOLDER} process.chdir(folder + "\\\\inner"); }`),
  );
  expect(await it.result).toEqual({ status: 0, stdout: "", stderr: "" });
  expect([it.has("released"), existsSync(it.read("folder"))]).toEqual([true, false]);
});

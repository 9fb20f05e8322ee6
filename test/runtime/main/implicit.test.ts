import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { spawnTerminal } from "curtaincall/testing";
import { ownCopy } from "../../support/packed.ts";
import { BUN, isAlive, pidsIn, run, scratch, start, until } from "../../support/processes.ts";
import { program } from "../../support/programs.ts";
import { bare, sh } from "../../support/scripts.ts";

// A script with no `runMain`.

test.each([
  ["unhandledRejection", "$`false`.text();"],
  ["unhandledRejection", 'await $`true`; Promise.reject("x");'],
  ["uncaughtException", "await $`false`;"],
  ["uncaughtException", 'await $`true`; setTimeout(() => { throw "x"; });'],
  ["SIGTERM", `await ${sh("kill $PPID; sleep 0.05")}; console.log("went on");`],
  ["beforeExit", "await $`sleep 0.1`; await $`echo a`;"],
  ["exit", "await $`true`; process.exit(4);"],
])("its own listener for %s acts as with Bun's $, in: %s", async (event, source) => {
  const outcomeWith = async (from) =>
    run(
      await program(
        `import { $ } from "${from}"; process.on("${event}", () => console.log("heard")); ${source}`,
      ),
    );
  const expected = await outcomeWith("bun");
  expect(expected.stdout).toContain("heard");
  expect(await outcomeWith("curtaincall/script")).toEqual(expected);
});

test("a beforeExit listener can run commands", async () => {
  const argv = await bare(
    'process.once("beforeExit", async () => await $`sh -c "sleep .05; echo last"`); await $`true`;',
  );
  expect(await run(argv)).toEqual({ status: 0, stdout: "last\n", stderr: "" });
});

test("outside a step, process.exit does not throw", async () => {
  const argv = await bare(
    '$`sleep 600`.start(); try { process.exit(0); } catch { console.log("caught"); }',
  );
  expect(await run(argv)).toEqual({ status: 0, stdout: "", stderr: "" });
});

test("a listener for rejections does not hide a job's failure", async () => {
  const argv = await bare(
    'process.on("unhandledRejection", () => {}); $`false`.start(); await $`sleep 600`;',
  );
  expect((await run(argv)).status).toBe(1);
});

test.each([
  [
    "only if it is the last",
    'process.on("SIGTERM", function own() { if (process.listenerCount("SIGTERM") > 1) return; process.off("SIGTERM", own); process.kill(process.pid); });',
  ],
  ["after its own cleanup", 'process.once("SIGTERM", () => process.kill(process.pid));'],
])("a listener that sends the signal again %s leads to our cleanup", async (_when, listener) => {
  const argv = await bare(`${listener} await step("s", ({ defer }) => {
    defer(() => console.log("released")); return ${sh("kill $PPID; exec sleep 600")}; });`);
  expect(await run(argv)).toMatchObject({ status: 143, stdout: "released\n" });
});

test("by the time that a signal has ended it, its command is gone", async () => {
  const cwd = scratch();
  const slow =
    "trap 'sleep 0.2; exit' TERM; echo $$ > pids; kill $PPID; while :; do sleep 0.01; done";
  const it = start(await bare(`await ${sh(slow)}.quiet();`), { cwd });
  await it.child.exited;
  expect([it.child.signalCode, pidsIn(cwd).map(isAlive)]).toEqual(["SIGTERM", [false]]);
});

test.each(["await $`uname`;", 'await step("s", () => {});'])(
  "after %s Ctrl-C stops a busy loop",
  async (before) => {
    await using terminal = spawnTerminal(await bare(`${before} console.log("busy"); for (;;);`));
    await terminal.waitFor("busy");
    terminal.press("ctrl-c");
    expect(await terminal.exited).toBe(130);
  },
);

test("a signal that came in a step's last moment is not lost", async () => {
  const argv = await bare('await step("s", () => Bun.spawnSync(["kill", "" + process.pid]));');
  expect((await run(argv)).status).toBe(143);
});

test("a signal from a step is not lost when the script stays busy after that step", async () => {
  const argv = await bare(`await $\`/bin/true\`;
    await step("s", () => Bun.spawnSync(["kill", "" + process.pid]));
    Bun.sleepSync(20); await new Promise(() => setInterval(() => {}, 1000));`);
  expect((await run(argv)).status).toBe(143);
});

test("its own bug is shown as Bun shows it, after the cleanup", async () => {
  const argv = await bare(`await step("s", ({ defer }) => { defer(() => console.warn("released"));
    setTimeout(function inner() { throw new Error("a bug"); }); return $\`sleep 600\`; });`);
  const { status, stderr } = await run(argv);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/released.*\| +setTimeout.*error: a bug\n +at inner/s),
  ]);
});

test("under --watch, a failure waits for the next change", async () => {
  const [, file] = await bare("await $`false`;");
  const it = start([BUN, "--watch", file]);
  await it.seen("exited with status 1");
  writeFileSync(file, 'console.log("changed");');
  // `isAlive` would not do, because Bun looks like a zombie for a moment while it restarts.
  await until(() => it.text.stdout.includes("changed") || it.child.signalCode);
  it.child.kill();
  expect((await it.result).stdout).toEndWith("changed\n");
});

test("with nothrow, output that is lost to a full disk gives the command a failing status", async () => {
  const argv = await bare("console.warn((await $`uname`.nothrow()).exitCode);");
  expect((await run(["sh", "-c", '"$@" > /dev/full', "sh", ...argv])).stderr).toBe("1\n");
});

test.each([
  "await $`false`;",
  "await $`false`.catch((error) => { console.error(error); process.exit(1); });",
])("with node_modules deleted, the report of %s shows none of the kit's source", async (source) => {
  const { cwd } = await ownCopy({
    "app.ts": `import { $ } from "curtaincall/script";\nawait $\`rm -rf node_modules\`;\n${source}`,
  });
  const { status, stderr } = await run([BUN, "app.ts"], { cwd });
  expect([status, stderr]).toEqual([1, expect.stringContaining("'false' exited with status 1")]);
  expect(stderr.length).toBeLessThan(800);
});

test.each([
  ["a throw", 'throw new Error("a bug");'],
  ["a built-in function", 'JSON.parse("{");'],
  ["a missing value", "globalThis.missing.field;"],
])("a bug in %s is shown at its own line, whatever the source map moves", async (_what, bug) => {
  const argv = await bare(`// A comment, which Bun leaves out of the code that it runs.
    await $\`true\`;
    ${bug} // Here.
    await step("later", () => $\`true\`);`);
  // The annotation for GitHub reads the error's stack before it is printed.
  const { stderr } = await run(argv, { env: { GITHUB_ACTIONS: "true" } });
  expect(stderr).toMatch(/\/\/ Here\.\n +\^\n.*\n +at .*app\.ts:5:/);
});

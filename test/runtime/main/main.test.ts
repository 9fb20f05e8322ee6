import { expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { ownCopy } from "../../support/packed.ts";
import { BUN, run, scratch, start, withoutPlaces } from "../../support/processes.ts";
import { command, program, WAIT } from "../../support/programs.ts";

test("after success runMain returns, with process as it found it", async () => {
  const snapshot = `const look = async () => [process.exit, process.reallyExit, process.exitCode,
    process.eventNames().map((name) => name + process.listenerCount(name)).join()];`;
  const argv = await command("run({ defer }) { defer(() => {}); }, cleanup() {}", {
    before: `${snapshot} const before = await look();`,
    after: "console.log(Bun.deepEquals(before, await look()));",
  });
  expect(await run(argv)).toEqual({ status: 0, stdout: "true\n", stderr: "" });
});

test("a process that lives on ignores SIGPIPE again", async () => {
  const argv = await command("run() {}", {
    after: 'process.kill(process.pid, "SIGPIPE"); console.log("alive");',
  });
  expect((await run(argv)).stdout).toBe("alive\n");
});

test("a SIGPIPE that is not from stdout, as a socket raises it, ends nothing", async () => {
  const argv = await command(`async run() {
    const heard = new Promise((resolve) => process.once("SIGPIPE", resolve));
    process.kill(process.pid, "SIGPIPE"); await heard; console.log("alive"); }`);
  expect(await run(argv)).toEqual({ status: 0, stdout: "alive\n", stderr: "" });
});

test("with nothing to clean up, Ctrl-C stops a busy loop, even after a prompt", async () => {
  const argv = await command(`args: { name: parseAsString.withPrompt("Name?") },
    run() { console.log("busy"); for (;;); }`);
  await using terminal = spawnTerminal(argv);
  await terminal.waitFor("Name?");
  terminal.type("x\r");
  await terminal.waitFor("busy");
  terminal.press("ctrl-c");
  expect(await terminal.exited).toBe(130);
});

test("a signal that came while the hook was blocked is the ending, not what the hook then threw", async () => {
  const argv =
    await command(`run() { Bun.spawnSync(["kill", "-INT", "" + process.pid]); throw new Error("child died"); },
    cleanup: ({ outcome }) => console.log(outcome.kind)`);
  expect(await run(argv)).toEqual({ status: 130, stdout: "signal\n", stderr: "" });
});

test("with nothing to clean up, clack's own spinner does not swallow SIGTERM", async () => {
  const it = start(
    await command(`async run() { (await import("@clack/prompts")).spinner().start("x"); ${WAIT} }`),
  );
  await it.seen("ready");
  it.child.kill("SIGTERM");
  expect((await it.result).status).toBe(143);
});

test("Ctrl-C in a clack prompt that was imported late gives 130, though the hook just returns", async () => {
  await using terminal = spawnTerminal(
    await command(
      `async run() { await (await import("@clack/prompts")).text({ message: "Name?" }); }`,
    ),
  );
  await terminal.waitFor("Name?");
  terminal.press("ctrl-c");
  expect(await terminal.exited).toBe(130);
});

test("an author's own readline keeps its meaning of Ctrl-C", async () => {
  await using terminal = spawnTerminal(
    await command(`async run() {
      const reader = require("node:readline").createInterface({ input: process.stdin, output: process.stdout });
      reader.prompt(); await new Promise((resolve) => reader.on("SIGINT", resolve)); reader.close(); }`),
  );
  await terminal.waitFor(">");
  terminal.press("ctrl-c");
  expect(await terminal.exited).toBe(0);
});

test("output that is still buffered after success is delivered, or dropped quietly if the reader leaves", async () => {
  const argv = await command(`run() { process.stdout.write("x\\n".repeat(2e6)); }`);
  const piped = (reader) =>
    run(["bash", "-o", "pipefail", "-c", `"$@" | ${reader}`, "bash", ...argv]);
  expect(Number((await piped("wc -c")).stdout)).toBe(4e6);
  expect(await piped("head -1")).toEqual({ status: 141, stdout: "x\n", stderr: "" });
  expect(await piped("{ head -c 1000000 >/dev/null; }")).toEqual({
    status: 141,
    stdout: "",
    stderr: "",
  });
});

test.each(["", "cleanup() {},", "cleanup: () => Bun.sleep(5),"])(
  "a reader that leaves just as a run with '%s' ends gives status 141, and no error",
  async (fields) => {
    // The program blocks until the reader has gone, so the event loop's very next write fails.
    const argv = await command(`${fields} run() { process.stdout.write("x".repeat(4e6)); }`, {
      after: `console.warn("ended"); while (!require("node:fs").existsSync("gone"));`,
    });
    const reader = "{ until [ -s log ]; do sleep 0.01; done; exec <&-; touch gone; }";
    const cwd = scratch();
    const { status } = await run(
      ["bash", "-o", "pipefail", "-c", `"$@" 2>log | ${reader}`, "bash", ...argv],
      { cwd },
    );
    expect([status, await Bun.file(`${cwd}/log`).text()]).toEqual([141, "ended\n"]);
  },
);

test("a run nested by routeAndRun is cleaned up before the one around it", async () => {
  const it = start(
    await command(`cleanup: () => console.log("outer"), run: () => routeAndRun(defineCommand({
      meta: { name: "inner" }, async run() { ${WAIT} }, cleanup: ({ outcome }) => console.log(outcome.signal) }), [])`),
  );
  await it.seen("ready");
  it.child.kill("SIGTERM");
  expect(await it.result).toEqual({ status: 143, stdout: "SIGTERM\nouter\n", stderr: "ready\n" });
});

test("cleanup and the error survive a script that deletes node_modules", async () => {
  const { cwd } = await ownCopy({
    "app.ts": `import { defineCommand, runMain } from "curtaincall";
      await runMain(defineCommand({ meta: { name: "app" }, cleanup: async () => console.log("cleaned"),
        run() { require("node:fs").rmSync("node_modules", { recursive: true }); throw new Error("it broke"); } }));`,
  });
  const { status, stdout, stderr } = await run([BUN, "app.ts"], { cwd });
  expect([status, stdout]).toEqual([1, "cleaned\n"]);
  expect(stderr).toContain("it broke");
});

test("Bun drops a -- that directly follows the script, so it takes two", async () => {
  const argv = await command(
    "args: { word: parseAsString.positional() }, run: ({ args }) => console.log(args.word)",
  );
  expect((await run([...argv, "--", "-x"])).status).toBe(2);
  expect((await run([...argv, "--", "--", "-x"])).stdout).toBe("-x\n");
});

test.if(Bun.which("node") !== null)("under Node, it says that Bun is needed", async () => {
  const [, file] = await program("", {
    "app.mjs": 'import { runMain } from "curtaincall"; runMain({ meta: { name: "a" } });',
  });
  const nodes = (await run(["bash", "-c", "type -ap node"])).stdout.trim().split("\n");
  const node = nodes.find((path) => !path.includes("bun-node"));
  const { status, stderr } = await run([node, file.replace(/ts$/, "mjs")]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("needs Bun")]);
});

const canBeInit = Bun.spawnSync(["sh", "-c", "unshare --pid --fork true"]).success;
test.if(canBeInit)("as PID 1 it hears SIGTERM with nothing to clean up", async () => {
  const argv = await command(`async run() { process.kill(1, "SIGTERM"); ${WAIT} }`);
  expect(
    (await run(["unshare", "--pid", "--fork", "--kill-child", ...argv], { timeout: 20_000 }))
      .status,
  ).toBe(143);
});

test("a signal during synchronous work under a spinner is not lost", async () => {
  const argv = await command(
    `async run() { const work = spinner(); work.start(); Bun.spawnSync(["kill", "" + process.pid]); work.stop(); }`,
    { before: 'import { spinner } from "curtaincall/prompts";' },
  );
  expect((await run(argv)).status).toBe(143);
});

test("an exit from cleanup puts no deadline on a slow reader", async () => {
  const cwd = scratch();
  const argv = await command(
    `run() { process.stdout.write("x".repeat(3e6)); },
    cleanup() { setTimeout(() => Bun.write("past-the-deadline", ""), 1000); process.exit(0); }`,
    { options: "{ shutdown: { timeout: 10 } }" },
  );
  const script =
    '"$@" | { timeout 10 sh -c "until test -e past-the-deadline; do sleep 0.02; done"; wc -c; }';
  expect(Number((await run(["bash", "-c", script, "bash", ...argv], { cwd })).stdout)).toBe(3e6);
});

test("a reader that left does not hide a failure", async () => {
  const argv = await command(
    'async run() { await Bun.stdin.text(); console.log("y"); throw new Error("it broke"); }',
  );
  // Stdin ends only once the reader has closed its end.
  const script = 'mkfifo gate; "$@" < gate | { exec <&- 3> gate; }';
  const result = await run(["bash", "-o", "pipefail", "-c", script, "bash", ...argv], {
    cwd: scratch(),
  });
  expect(withoutPlaces(result)).toEqual({ status: 1, stdout: "", stderr: "error: it broke\n" });
});

test("a loop that catches every failure starts no nested run after a signal", async () => {
  const job = `defineCommand({ meta: { name: "job" }, cleanup: () => console.log("down"),
    run: ({ signal }) => new Promise((resolve) => { console.log("up"); signal.onabort = resolve; }) })`;
  const it = start(
    await command(`async run() { for (;;) await routeAndRun(${job}, []).catch(() => {}); }`),
  );
  await it.seen("up");
  it.child.kill("SIGINT");
  const { status, stdout } = await it.result;
  expect([status, stdout]).toEqual([130, expect.stringMatching(/^(up\ndown\n)+$/)]);
});

test.each(["await", "void"])(
  "called with %s, runMain keeps the process alive for hooks that nothing else would",
  async (how) => {
    const argv = await program(`
      const idle = (text) => new Promise((resolve) => setTimeout(resolve, 20, text).unref()).then(console.log);
      ${how} runMain(defineCommand({ meta: { name: "app" }, run: () => idle("ran"), cleanup: () => idle("cleaned") }));`);
    expect(await run(argv)).toEqual({ status: 0, stdout: "ran\ncleaned\n", stderr: "" });
  },
);

test("a signal during a blocked setup keeps run from starting", async () => {
  const argv = await command(
    `setup() { Bun.spawnSync(["kill", "" + process.pid]); }, run: () => console.log("ran"), cleanup() {}`,
  );
  expect(await run(argv)).toEqual({ status: 143, stdout: "", stderr: "" });
});

test("a crash while a prompt is open is a failure, not a cancellation", async () => {
  await using terminal = spawnTerminal(
    await command(
      `run() { setTimeout(() => JSON.parse("{")); return text({ message: "Name?" }); }`,
      { before: 'import { text } from "curtaincall/prompts";' },
    ),
  );
  expect([await terminal.exited, terminal.isRaw]).toEqual([1, false]);
});

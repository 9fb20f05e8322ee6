import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { must, run, scratch, start } from "../../support/processes.ts";
import { command, untilFile, WAIT } from "../../support/programs.ts";

const ignoring = (signals, argv) => ["sh", "-c", `trap '' ${signals}; exec "$@"`, "sh", ...argv];
const FINISH = `console.warn("ready"); ${untilFile("go")} console.log("finished");`;

/** Sends a signal once the program is ready, and then lets it finish. */
async function hit(argv, signal, env) {
  const cwd = scratch();
  const it = start(argv, { cwd, env });
  await it.seen("ready");
  it.child.kill(signal);
  await Bun.write(join(cwd, "go"), "");
  return it.result;
}

describe.each([
  ["SIGHUP", (argv) => ["nohup", ...argv]],
  ["SIGINT", (argv) => ignoring("INT QUIT", argv)],
])("%s that was ignored at start", (signal, launch) => {
  test.each([
    ["a hook", `async run() { ${FINISH} }, cleanup() {}`, ""],
    ["a resource", `async run({ tempDir }) { await tempDir(); ${FINISH} }`, ""],
    [
      "a spinner",
      `async run() { spinner().start(); ${FINISH} }`,
      'import { spinner } from "curtaincall/prompts";',
    ],
    [
      "a spinner that has stopped",
      `async run() { const s = spinner(); s.start(); s.stop(); await Bun.sleep(1); ${FINISH} }`,
      'import { spinner } from "curtaincall/prompts";',
    ],
    [
      "clack's spinner",
      `async run() { const s = spinner(); s.start(); s.stop(); ${FINISH} }`,
      'import { spinner } from "@clack/prompts";',
    ],
    [
      "the program's own listener",
      `async run() { ${FINISH} }`,
      `process.on("${signal}", () => {});`,
    ],
  ])("stays ignored when %s comes first", async (_name, fields, before) => {
    const { status, stdout } = await hit(launch(await command(fields, { before })), signal);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/finished\n$/)]);
  });

  test("stays ignored after the run, and without the C library", async () => {
    const argv = launch(await command("run() {}, cleanup() {}", { after: FINISH }));
    expect((await hit(argv, signal)).status).toBe(0);
    expect((await hit(argv, signal, { BUN_JSC_useJIT: "0" })).status).toBe(0);
  });

  test.each([[{}], [{ "ODD-NAME": "1" }]])(
    "is ignored by children too, with the variables %j",
    async (env) => {
      const argv =
        await command(`async run({ spawn }) { await spawn(["sh", "-c", "kill -${signal.slice(3)} $$; echo alive"]).exited;
      try { spawn(["no-such-program"]); } catch (error) { console.log(error.code); } }`);
      expect(await must(launch(argv), { env })).toBe("alive\nENOENT\n");
    },
  );
});

test("at a terminal, Ctrl-C does not end a script's background job", async () => {
  const cwd = scratch();
  const argv = await command(`async run() { ${FINISH} }, cleanup() {}`);
  const script = `trap 'touch go' INT; "$@" & wait; wait; echo "status $?"`;
  await using terminal = spawnTerminal(["sh", "-c", script, "sh", ...argv], { cwd });
  await terminal.waitFor("ready");
  terminal.press("ctrl-c");
  await terminal.waitFor("finished");
  expect(await terminal.exited).toBe(0);
});

describe("shutdown.handled", () => {
  test.each(["SIGHUP", "SIGINT", "SIGTERM"])(
    "leaves %s to the program's own listener",
    async (signal) => {
      const argv = await command(
        `shutdown: { handled: ["${signal}"] }, async run() { await heard; ${FINISH} }, setup() { console.warn("ready"); }`,
        {
          before: `const heard = new Promise((resolve) => process.once("${signal}", resolve));`,
        },
      );
      expect(await hit(argv, signal)).toMatchObject({ status: 0, stdout: "finished\n" });
    },
  );

  test("changes nothing while there is no such listener", async () => {
    const argv = await command(
      `shutdown: { handled: ["SIGHUP"], grace: 0 }, async run() { ${WAIT} }, cleanup() {}`,
    );
    expect((await hit(argv, "SIGHUP")).status).toBe(129);
  });

  test("is needed: a listener alone does not keep the run alive", async () => {
    const argv = await command(
      `async run() { process.on("SIGHUP", () => console.log("reloaded")); ${WAIT} }`,
    );
    expect(await hit(argv, "SIGHUP")).toMatchObject({ status: 129, stdout: "reloaded\n" });
  });

  const EVENTS = {
    SIGTERM: "process.kill(process.pid)",
    uncaughtException: 'setTimeout(() => { throw new Error("one request"); })',
    unhandledRejection: 'Promise.reject(new Error("one request"))',
  };

  test.each(Object.entries(EVENTS))("with %s, the run goes on", async (event, cause) => {
    const argv = await command(`shutdown: { handled: ["${event}"] }, async run() {
      await new Promise((resolve) => { process.on("${event}", resolve); ${cause}; }); await Bun.sleep(1); console.log("serving"); }`);
    expect(await run(argv)).toEqual({ status: 0, stdout: "serving\n", stderr: "" });
  });

  test.each(Object.entries(EVENTS))(
    "with %s, the listener's exit cleans up and gives its status",
    async (event, cause) => {
      const argv =
        await command(`shutdown: { handled: ["${event}", "uncaughtException"], grace: 0 },
      async run() { process.on("${event}", () => { console.log("heard"); process.exit(5); }); ${cause}; await new Promise(() => {}); },
      async cleanup({ outcome }) { await Bun.sleep(1); console.log(outcome.kind); }`);
      expect(await run(argv)).toEqual({ status: 5, stdout: "heard\nexit\n", stderr: "" });
    },
  );
});

describe("shutdown.exitCode", () => {
  const server = (cleanup, more = "") =>
    command(
      `shutdown: { exitCode: 0, grace: 0, ${more} }, async run() { ${WAIT} }, cleanup() { ${cleanup} }`,
    );

  test.each([
    ["SIGTERM", "", "", 0],
    ["SIGINT", "", "reraise: true", 0],
    ["SIGHUP", "", "", 129],
    ["SIGTERM", 'throw new Error("no");', "", 143],
    ["SIGTERM", "return new Promise(() => {});", "timeout: 10", 143],
  ])("after %s and the cleanup '%s' (%s) gives %d", async (signal, cleanup, more, status) => {
    expect((await hit(await server(cleanup, more), signal)).status).toBe(status);
  });

  test("of the nearest command wins, key by key", async () => {
    const leaf = `defineCommand({ meta: { name: "serve" }, shutdown: { exitCode: 3, handled: undefined },
      async run() { process.on("SIGINT", () => process.kill(process.pid)); ${WAIT} } })`;
    const argv = await command(
      `shutdown: { exitCode: 2, handled: ["SIGINT"] }, commands: { serve: ${leaf} },
      cleanup: ({ outcome }) => console.log(outcome.signal)`,
      { options: "{ shutdown: { exitCode: 1, grace: 0 } }" },
    );
    expect(await hit([...argv, "serve"], "SIGINT")).toMatchObject({
      status: 3,
      stdout: "SIGTERM\n",
    });
  });
});

describe.each([[{}], [{ BUN_JSC_useJIT: "0" }]])("with the variables %j", (env) => {
  const ON_ERROR = 'onError: (error) => console.warn("onError", error.code)';

  test("a child's closed stdin is an error like any other", async () => {
    const argv = await command(`${ON_ERROR}, run: () => new Promise((_, reject) =>
      require("node:child_process").spawn("true", { stdio: ["pipe", "ignore", "ignore"] }).stdin.on("error", reject).end(Buffer.alloc(1e7)))`);
    expect(await run(argv, { env })).toEqual({ status: 1, stdout: "", stderr: "onError EPIPE\n" });
  });

  test("so is a disk's EIO, although stdin is a pipe that has ended", async () => {
    const argv = await command(
      `${ON_ERROR}, async run() { await Bun.stdin.text(); throw Object.assign(new Error("i/o"), { code: "EIO" }); }`,
    );
    expect(await run(["sh", "-c", 'echo | "$@"', "sh", ...argv], { env })).toEqual({
      status: 1,
      stdout: "",
      stderr: "onError EIO\n",
    });
  });

  test("the error of stdout itself is a closed pipe", async () => {
    const argv = await command(
      'async run() { for (;;) await Bun.sleep(+process.stdout.write("y\\n")); }',
    );
    expect(
      await run(["bash", "-o", "pipefail", "-c", '"$@" | head -1', "bash", ...argv], { env }),
    ).toEqual({ status: 141, stdout: "y\n", stderr: "" });
  });
});

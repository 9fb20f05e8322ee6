import { describe, expect, test } from "bun:test";
import { existsSync, openSync } from "node:fs";
import { join } from "node:path";
import { packedFolder } from "../support/packed.ts";
import { BUN, cleanEnv, run } from "../support/processes.ts";
import { sh } from "../support/scripts.ts";

// Every way to start a script, against every way for it to fail. Nothing else keeps the event loop alive.

const IMPORTS = `import { defineCommand, runMain } from "curtaincall";
  import { $, step } from "curtaincall/script";`;
const MAIN = 'runMain(defineCommand({ meta: { name: "app" }, run: main }), { argv: [] })';

/** The line that calls `main`, and the status if that line decides it. */
const STARTS = {
  "top-level await": ["await main();"],
  "a bare main()": ["main();"],
  "main().catch with exit": ["main().catch((e) => { console.error(e); process.exit(9); });", 9],
  "main().catch with exitCode": [
    "main().catch((e) => { console.error(e); process.exitCode = 9; });",
    9,
  ],
  "an async IIFE": ["(async () => { await main(); })();"],
  "a timer": ["setTimeout(main, 1);"],
  "await runMain": [`await ${MAIN};`],
  "a bare runMain": [`${MAIN};`],
};

const RELEASE = 'defer(() => Bun.write("released", ""));';

/** What `main` does, the status, and some words of the report. */
const FAILURES = {
  "a command": [`await ${sh("exit 3")};`, 3, "exited with status 3"],
  "a builtin": ["await $`false`;", 1, "'false' exited"],
  "a command, and then a slow finally": [
    `try { await ${sh("exit 3")}; } finally { await Bun.sleep(1); }`,
    3,
    "status 3",
  ],
  "a job": [`${sh("exit 4")}.start(); await $\`sleep 600\`;`, 4, "exited with status 4"],
  "a command beside a job": [`$\`sleep 600\`.start(); await ${sh("exit 3")};`, 3, "status 3"],
  "a step": [
    `await step("s", ({ defer }) => { ${RELEASE} return ${sh("exit 5")}; });`,
    5,
    "status 5",
  ],
  "a command's timeout": ["await $`sleep 600`.timeout(1);", 143, "timed out"],
  "a step's timeout": [
    `await step("s", ({ defer }) => { ${RELEASE} return $\`sleep 600\`; }, { timeout: 1 });`,
    1,
    "timed out",
  ],
  "a throw": ['await $`true`; await Bun.sleep(1); throw new Error("a bug");', 1, "a bug"],
  "a thrown text": ['await $`true`; throw "a text";', 1, "a text"],
  "a misuse": ["await $`true`; await $`echo $" + "{{}}`;", 1, "plain object"],
  "a failed cleanup": [
    'await step("s", ({ defer }) => defer(() => { throw new Error("stuck"); }));',
    1,
    "stuck",
  ],
  "a full disk": ["await $`uname`;", 1, "ENOSPC"],
  "a builtin on a full disk": ["await $`echo a`;", 1, "ENOSPC"],
};

const SIGNALS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 };

/** Runs a script. Its stdout is a full disk. */
async function outcomeOf(files, words = ["app.ts"]) {
  const cwd = await packedFolder(files);
  const stdout = openSync("/dev/full", "w");
  const child = Bun.spawn([BUN, ...words], { cwd, env: cleanEnv(), stdout, stderr: "pipe" });
  const [status, stderr] = await Promise.all([child.exited, child.stderr.text()]);
  // Minified source has very long lines.
  expect(stderr.split("\n").filter((line) => line.length > 300)).toEqual([]);
  const has = (name) => existsSync(join(cwd, name));
  return { status, stderr, isReleased: has("released"), wentOn: has("went-on") };
}

const script = (body, start) =>
  `${IMPORTS}\nasync function main() {\n${body}\nawait $\`touch went-on\`; }\n${start}`;

describe.each(Object.entries(STARTS))("started by %s", (_name, [start, ownStatus]) => {
  test("success gives 0", async () => {
    const result = await outcomeOf({ "app.ts": script("$`sleep 600`.start();", start) });
    expect(result).toMatchObject({ status: 0, stderr: "", wentOn: true });
  });

  test.each(Object.entries(FAILURES))("%s fails it", async (name, [body, status, words]) => {
    expect(await outcomeOf({ "app.ts": script(body, start) })).toEqual({
      // A job's failure has ended the run before a `catch` hears of it. Only an exit changes that status.
      status: name === "a job" && start.includes("exitCode") ? status : (ownStatus ?? status),
      stderr: expect.stringContaining(words),
      isReleased: body.includes(RELEASE),
      wentOn: false,
    });
  });

  test.each(Object.entries(SIGNALS))("%s in a command ends it quietly", async (signal, status) => {
    const body = `await ${sh(`kill -${signal.slice(3)} $PPID; exec sleep 600`)}.nothrow();`;
    const result = await outcomeOf({ "app.ts": script(body, start) });
    expect(result).toMatchObject({ status, stderr: "", wentOn: false });
  });

  test.each(Object.entries(SIGNALS))("%s in a step cleans up", async (signal, status) => {
    const kill = sh(`kill -${signal.slice(3)} $PPID; exec sleep 600`);
    const body = `await step("s", ({ defer }) => { ${RELEASE} return ${kill}; });`;
    const result = await outcomeOf({ "app.ts": script(body, start) });
    expect(result).toMatchObject({ status, isReleased: true, wentOn: false });
  });

  test("process.exit in a step cleans up", async () => {
    const body = `await step("s", ({ defer }) => { ${RELEASE} process.exit(6); });`;
    const result = await outcomeOf({ "app.ts": script(body, start) });
    expect(result).toMatchObject({ status: 6, isReleased: true, wentOn: false });
  });
});

describe.each(["await main();", "main();"])("in a Worker, with %s", (start) => {
  const PARENT = `import { Worker } from "node:worker_threads";
    new Worker("./worker.ts").on("error", () => console.warn("error event")).on("exit", (code) => { process.exitCode = code; });`;

  test.each(Object.entries(FAILURES))("%s fails it", async (_name, [body, , words]) => {
    const result = await outcomeOf({ "app.ts": PARENT, "worker.ts": script(body, start) });
    expect(result).toMatchObject({ isReleased: body.includes(RELEASE), wentOn: false });
    expect(result.status).not.toBe(0);
    expect(result.stderr).toContain(words);
    expect(result.stderr).toContain("error event");
  });
});

describe("in a test", () => {
  const suite = (body, more = "") => ({
    "a.test.ts": script(
      body,
      `import { afterAll, beforeAll, test } from "bun:test"; ${more}
      afterAll(() => console.warn("after all"));
      test("first", main); test("second", () => $\`sleep 0.1\`.then(() => {}));`,
    ),
  });
  const expectOneFailure = ({ status, stderr }) => {
    expect(stderr).toMatch(/\(fail\) first.*after all.* 1 pass\n 1 fail/s);
    expect(status).toBe(1);
  };

  test.each(Object.entries(FAILURES))("%s fails that test only", async (_name, [body, , words]) => {
    const result = await outcomeOf(suite(body), ["test", "./a.test.ts"]);
    expectOneFailure(result);
    expect(result.stderr).toContain(words);
  });

  test("a timeout, at which the runner kills every job, fails that test only", async () => {
    const cwd = await packedFolder({
      "a.test.ts": `${IMPORTS} import { afterAll, beforeAll, test } from "bun:test";
        let pid; beforeAll(() => { pid = $\`sleep 600\`.start().pid; }); afterAll(() => console.warn("after all"));
        test("first", () => new Promise(() => {}), 10);
        test("second", async () => { while (await Bun.file(\`/proc/\${pid}/stat\`).exists()) await Bun.sleep(2); await $\`sleep 0.1\`; });`,
    });
    const result = await run([BUN, "test", "./a.test.ts"], { cwd });
    expectOneFailure(result);
    expect(result.stderr).toContain("the job 'sleep 600' was ended by SIGTERM");
  });

  test.each(Object.entries(SIGNALS))("%s in a step cleans up", async (signal, status) => {
    const kill = sh(`kill -${signal.slice(3)} $PPID; exec sleep 600`);
    const body = `await step("s", ({ defer }) => { ${RELEASE} return ${kill}; });`;
    const result = await outcomeOf(suite(body), ["test", "./a.test.ts"]);
    expect(result).toMatchObject({ isReleased: true, wentOn: false });
    expect([status, 1]).toContain(result.status);
  });
});

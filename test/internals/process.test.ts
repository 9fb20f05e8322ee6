import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { BUN, ROOT, run } from "../support/processes.ts";
import { command, program } from "../support/programs.ts";

const CLEANUP = 'async cleanup() { await Bun.sleep(1); console.log("cleaned"); }';
const WARNING = "warning: the process exited before its cleanup had finished\n";
const STEP = 'import { step } from "curtaincall/script";';
const stepThat = (exit) =>
  `await step("Work", ({ defer }) => { defer(() => console.log("cleaned")); ${exit}; });`;

describe.each([
  [
    "is missing",
    "process.setUncaughtExceptionCaptureCallback = process.hasUncaughtExceptionCaptureCallback = undefined;",
  ],
  [
    "is not called for the error in hand",
    "process.setUncaughtExceptionCaptureCallback = () => {};",
  ],
])("if the capture callback %s", (_how, before) => {
  test.each(["process.exit", "copy"])("%s in a crash listener still cleans up", async (exit) => {
    const argv = await command(
      `shutdown: { handled: ["uncaughtException"], grace: 0 }, ${CLEANUP},
      run() { process.on("uncaughtException", () => ${exit}(5)); return new Promise(() => setTimeout(() => { throw 1; })); }`,
      { before: `${before} const copy = process.exit;` },
    );
    expect(await run(argv)).toEqual({ status: 5, stdout: "cleaned\n", stderr: "" });
  });
});

describe("a copy of process.exit", () => {
  const NEVER_ASKS = `const { reallyExit } = process;
    const exit = (code) => { process.emit("exit", (process.exitCode = code)); reallyExit.call(process, code); };`;

  test("that calls reallyExit cleans up with no warning", async () => {
    const argv = await command(`${CLEANUP}, run: () => exit(3)`, {
      before: "const { exit } = process;",
    });
    expect(await run(argv)).toEqual({ status: 3, stdout: "cleaned\n", stderr: "" });
  });

  test.each([
    ["does not call reallyExit", NEVER_ASKS],
    ["has no reallyExit", `${NEVER_ASKS} delete process.reallyExit;`],
  ])("that %s says that cleanup was skipped", async (_how, before) => {
    const argv = await command(`${CLEANUP}, run: () => exit(3)`, { before });
    expect(await run(argv)).toEqual({ status: 3, stdout: "", stderr: WARNING });
    const script = await program(`${STEP} ${before} ${stepThat("exit(3)")}`);
    expect((await run(script)).stderr).toEndWith(WARNING);
  });

  test("says nothing if there was nothing to clean up", async () => {
    const argv = await command("run: () => exit(3)", { before: NEVER_ASKS });
    expect(await run(argv)).toEqual({ status: 3, stdout: "", stderr: "" });
  });
});

test.each([
  ["has a new message", '() => ({ onTestFinished() { throw new Error("no tests here"); } })', {}],
  [
    "has a new message, in a test's child",
    '() => ({ onTestFinished() { throw new Error("no tests here"); } })',
    { NODE_ENV: "test" },
  ],
  ["throws nothing", "() => ({ onTestFinished() {} })", {}],
  ["cannot be reached", '() => { throw new Error("gone"); }', { NODE_ENV: "test" }],
  ["is missing", "undefined", { NODE_ENV: "test" }],
])("a script is not taken for a test if onTestFinished %s", async (_how, jest, env) => {
  const argv = await program(`${STEP} Bun.jest = ${jest}; ${stepThat("process.exit(3)")}`);
  expect(await run(argv, { env })).toMatchObject({ status: 3, stdout: "cleaned\n" });
});

test.each([
  ["throws", '() => { throw new Error("gone"); }'],
  ["has a new format", '() => "Object"'],
])("a failed run delivers its buffered output if jscDescribe %s", async (_how, describe) => {
  const argv = await command(
    'run() { process.stdout.write("x".repeat(5e6)); throw new CliError("no"); }',
    {
      before: `const { getBuiltinModule } = process;
      process.getBuiltinModule = (name) => name === "bun:jsc" ? { jscDescribe: ${describe} } : getBuiltinModule(name);`,
    },
  );
  const { status, stdout } = await run(argv);
  expect([status, stdout.length]).toEqual([1, 5e6]);
});

test("unfinished work is noticed if Bun's threads have other names", async () => {
  const source = `import { linux } from ${JSON.stringify(join(ROOT, "src/runtime/resources/platforms/linux.ts"))};
    import fs from "node:fs";
    // This hash keeps a thread of the pool busy for days.
    Bun.password.hash("x", { algorithm: "bcrypt", cost: 31 });
    do {
      await Bun.sleep(5);
      for (const id of fs.readdirSync("/proc/self/task")) fs.writeFileSync("/proc/self/task/" + id + "/comm", "other");
    } while (!linux.isBusyWithFiles() && performance.now() < 20_000);
    console.log(performance.now() < 20_000 ? "busy" : "idle");
    process.kill(process.pid, "SIGKILL");`;
  expect((await run([BUN, "-e", source])).stdout).toBe("busy\n");
});

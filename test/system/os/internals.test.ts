import { expect, test } from "bun:test";
import { run } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

test.each([
  "process.binding = undefined;",
  "process.binding = () => ({});",
  "Bun.FFI.dlopen = undefined;",
  "process.reallyExit = undefined; process.exit = (code) => process.kill(process.pid, code ? 'SIGKILL' : 0);",
  "process.setUncaughtExceptionCaptureCallback = process.hasUncaughtExceptionCaptureCallback = undefined;",
  'const { getBuiltinModule } = process; process.getBuiltinModule = (name) => name === "bun:jsc" ? undefined : getBuiltinModule(name);',
])("help and cleanup work without an internal of Bun: %s", async (before) => {
  const argv = await command(
    'cleanup: () => console.log("cleaned"), run: () => new Promise(() => setTimeout(() => { throw "x"; })), shutdown: { grace: 0 }',
    { before },
  );
  expect(await run([...argv, "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("USAGE"),
  });
  const { status, stdout, stderr } = await run(argv);
  expect([status > 0, stdout, stderr]).toEqual([true, "cleaned\n", "error: x\n"]);
});

import { expect, test } from "bun:test";
import { app, emulate } from "../runtime/terminal/emulator.ts";
import { run, start } from "../support/processes.ts";
import { command, program, WAIT } from "../support/programs.ts";
import { bare } from "../support/scripts.ts";

// Each program first changes a global that the kit wraps or reads, in a way that Bun or a library could.

/** A program that prints what an imported `homedir` gives under `invoke`. `change` is its preload. */
async function homeUnderInvoke(change) {
  const [bun, file] = await program(
    `import { homedir } from "node:os"; import { invoke } from "curtaincall/testing";
    const command = defineCommand({ meta: { name: "app" }, run: () => console.log(homedir()) });
    console.log((await invoke(command, [], { env: { HOME: "/given" } })).stdout.trim());`,
    { "change.cjs": `require("node:module").syncBuiltinESMExports = () => {}; ${change}` },
  );
  const argv = [bun, "--preload", file.replace("app.ts", "change.cjs"), file];
  return run(argv, { env: { HOME: "/real" } });
}

test("an imported homedir follows invoke's env without Bun.jest", async () => {
  const result = await homeUnderInvoke("Bun.jest = undefined;");
  expect(result).toEqual({ status: 0, stdout: "/given\n", stderr: "" });
});

test("invoke warns if nothing can update an imported homedir", async () => {
  const result = await homeUnderInvoke(`Bun.jest = undefined; const { getBuiltinModule } = process;
    process.getBuiltinModule = (name) => (name === "bun:test" ? {} : getBuiltinModule(name));`);
  expect(result).toEqual({
    status: 0,
    stdout: "/real\n",
    stderr: expect.stringContaining("an imported 'homedir' ignores the env of invoke()"),
  });
});

test("parallel loses no text, if console has lost one method and gained another", async () => {
  const { status, stdout } = await run(
    await bare(`delete console.dirxml; console.notice = console.log;
      await parallel({ a() { console.log("known"); console.notice("new"); } });`),
  );
  expect([status, stdout]).toEqual([0, "[a] known\nnew\n"]);
});

test("children are heard beside a spinner, even if their start cannot be wrapped", async () => {
  const argv = await app(`const { $, spawnSync } = Bun;
    Bun.$ = (...args) => $(...args);
    const spinner = p.spinner();
    spinner.start("Working");
    await Bun.$\`echo from the shell\`;
    spawnSync(["echo", "from a child"], { stdout: "inherit" });
    spinner.stop("Done");`);
  await using terminal = emulate(argv);
  expect(await terminal.exit()).toBe(0);
  expect(terminal.text()).toMatch(/from the shell.*from a child.*Done/s);
});

test("a signal cleans up and ends the process, even if signal-exit's emitter has no emit", async () => {
  const argv = await command(`cleanup: () => console.log("cleaned"), async run() { ${WAIT} }`, {
    before: 'globalThis[Symbol.for("signal-exit emitter")] = {};',
    options: "{ shutdown: { grace: 0, reraise: true } }",
  });
  const { child, seen, result } = start(argv);
  await seen("ready");
  child.kill("SIGTERM");
  expect([(await result).stdout, child.signalCode]).toEqual(["cleaned\n", "SIGTERM"]);
});

test("a signal cleans up, even if a signal-exit of unknown form listens for it", async () => {
  const argv = await command(`cleanup: () => console.log("cleaned"), async run() { ${WAIT} }`, {
    before: `process.on("SIGTERM", function last() {
      if (process.listeners("SIGTERM").length > 1) return;
      process.off("SIGTERM", last);
      process.kill(process.pid, "SIGTERM");
    });`,
    options: "{ shutdown: { grace: 0 } }",
  });
  const { child, seen, result } = start(argv, { timeout: 20_000, killSignal: "SIGKILL" });
  await seen("ready");
  child.kill("SIGTERM");
  expect(await result).toMatchObject({ status: 143, stdout: "cleaned\n" });
});

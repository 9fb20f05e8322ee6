import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { isAlive, readOr, run, scratch, until } from "../support/processes.ts";
import { program } from "../support/programs.ts";

// Signals and exits beside packages that have their own listeners and their own `process.exit`.

const IMPORTS = `import { step } from "curtaincall/script"; import { exit } from "node:process";
  import { execa } from "execa"; import ora from "ora"; import { Listr } from "listr2";
  import { onExit } from "signal-exit"; import onExit3 from "signal-exit-3";
  const note = (name) => () => void require("node:fs").appendFileSync("log", name + " ");
  const forever = () => new Promise(() => setInterval(() => {}, 1000));`;

const STEP = 'step("s", async ({ defer }) => { defer(note("released")); await work(); })';
const main = (shutdown) =>
  `await runMain(defineCommand({ meta: { name: "app" }, shutdown: { grace: 0, ${shutdown} }, run: () => ${STEP} }));`;
const FORMS = {
  "with no runMain": `await ${STEP};`,
  "with runMain": main(""),
  "with reraise": main("reraise: true"),
};

describe.each(Object.entries(FORMS))("%s", (_form, start) => {
  const script = (work) =>
    program(`${IMPORTS} async function work() { ${work} }\n${start} note("went on")();`);
  async function outcomeOf(work) {
    const cwd = scratch();
    const { status } = await run(await script(work), { cwd });
    return { status, log: readOr(join(cwd, "log")), pid: readOr(join(cwd, "pid")).trim() };
  }
  const HANDLERS = 'onExit(note("v4")); onExit3(note("v3"));';

  describe.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGHUP", 129],
  ])("%s", (signal, status) => {
    test("ends a step that uses execa, and execa's child", async () => {
      const child = `echo $$ > pid; kill -${signal.slice(3)} $PPID; exec sleep 600`;
      const { pid, ...result } = await outcomeOf(`await execa("sh", ["-c", "${child}"]);`);
      expect(result).toEqual({ status, log: "released " });
      await until(() => !isAlive(pid));
    });

    test("runs the handlers of signal-exit 3 and 4 once, after our cleanup", async () => {
      const result = await outcomeOf(
        `${HANDLERS} process.kill(process.pid, "${signal}"); await forever();`,
      );
      expect(result).toMatchObject({
        status,
        log: expect.stringMatching(/^released (v4 v3|v3 v4) $/),
      });
    });
  });

  test.each([
    ["process.exit(4)", 4],
    ["exit(4)", 4],
    ['throw new Error("bug")', 1],
  ])("%s cleans up after execa has come and gone", async (end, status) => {
    expect(await outcomeOf(`await execa("true"); ${end};`)).toMatchObject({
      status,
      log: "released ",
    });
  });

  test.each(["process.exit(4)", "exit(4)"])(
    "%s runs our cleanup and signal-exit's",
    async (end) => {
      const { status, log } = await outcomeOf(`onExit(note("v4")); ${end};`);
      expect([status, log]).toEqual([4, "released v4 "]);
    },
  );

  test.each([
    ["SIGTERM", "process.kill(process.pid);", 143],
    ["a stray rejection", 'Promise.reject(new Error("stray"));', 1],
  ])("clack's own spinner does not swallow %s", async (_what, cause, status) => {
    const work = `(await import("@clack/prompts")).spinner().start(); ${cause} await forever();`;
    expect(await outcomeOf(work)).toMatchObject({ status, log: "released " });
  });

  // The listener of listr2 exits with 127. That decides only in a script, whose listeners are its own.
  const listrStatus = start.includes("runMain") ? 130 : 127;
  const task =
    "(_, { signal }) => new Promise((resolve) => { forever(); signal.onabort = resolve; })";
  test.each([
    ["ora", 'ora("busy").start(); await forever();', 130],
    ["listr2", `await new Listr([{ title: "busy", task: ${task} }]).run();`, listrStatus],
  ])("SIGINT in %s cleans up, and restores the terminal", async (_name, work, status) => {
    const cwd = scratch();
    await using terminal = spawnTerminal(await script(work), { cwd });
    await terminal.waitFor(/busy.*busy/s);
    terminal.signal("SIGINT");
    expect([await terminal.exited, readOr(join(cwd, "log")), terminal.isRaw]).toEqual([
      status,
      "released ",
      false,
    ]);
    expect(terminal.output.lastIndexOf("\x1b[?25h")).toBeGreaterThan(
      terminal.output.lastIndexOf("\x1b[?25l"),
    );
  });
});

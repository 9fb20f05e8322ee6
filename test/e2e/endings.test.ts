import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { build, fixtureProject, nest, runtimes } from "../support/built.ts";
import { compile, fixtures } from "../support/packed.ts";
import {
  AS_MACOS,
  BUN,
  guardsOf,
  isAlive,
  readOr,
  run,
  scratch,
  start,
  until,
  withoutPlaces,
} from "../support/processes.ts";

const file = join(await fixtures(), "endings.ts");
const scripts = scratch({ "package.json": JSON.stringify({ scripts: { app: `bun ${file}` } }) });

/** The forms that `curtaincall build` writes. On Bun and a new Node, the launcher becomes the binary. */
async function builtForms() {
  const cwd = await fixtureProject();
  const { launcher } = nest(await build(cwd, "endings.ts", "--format", "npm"));
  const launchers = Object.entries(await runtimes())
    .filter(([name]) => name !== "Bun")
    .map(([name, runtime]) => [`through the npm launcher on ${name}`, [...runtime, launcher]]);
  return {
    "as a bundle": [join(await build(cwd, "endings.ts"), "bundle/endings.js")],
    ...Object.fromEntries(launchers),
  };
}

const BUILT = AS_MACOS ? {} : await builtForms();
const LAUNCHERS = {
  directly: [BUN, file],
  "through bun run": [BUN, "run", "--silent", "--cwd", scripts, "app"],
  compiled: [await compile(file, "app", "--minify")],
  // The other launchers differ only in how they pass signals on, which is tested below.
  ...Object.fromEntries(Object.entries(BUILT).filter(([name]) => /bundle$|Node 20$/.test(name))),
};
const QUICK = JSON.stringify({ grace: 50 });

/** A run's log file and surroundings, and the checks that every ending must pass. */
function trial(launcher, how, shutdown = QUICK) {
  const LOG = join(scratch(), "log");
  const events = () => readOr(LOG).trim().split("\n");
  const held = () => JSON.parse(readOr(`${LOG}.json`));
  const isReleased = () => !existsSync(held().folder) && !isAlive(held().child);
  const untilGuardIsGone = () => until(() => guardsOf(held().pid).length === 0);
  const expectCleaned = async (outcome) => {
    const expected = [`job ${outcome}`, "deferred", "disposed", "command", "root"];
    expect([events(), isReleased()]).toEqual([expected, true]);
    // The guard may outlive the program by a moment, and must repeat nothing.
    await untilGuardIsGone();
    expect(events()).toEqual(expected);
  };
  return {
    argv: [...launcher, "job", how],
    env: { LOG, SHUTDOWN: shutdown },
    events,
    held,
    isReleased,
    untilGuardIsGone,
    expectCleaned,
  };
}

async function signalWhenReady({ argv, env }, signal) {
  const program = start(argv, { env });
  await program.seen("ready");
  process.kill(Number(/ready (\d+)/.exec(program.text.stderr)[1]), signal);
  return program;
}

describe.each(Object.entries(LAUNCHERS))("started %s", (_name, launcher) => {
  test.each([
    ["return", 0, "success", ""],
    ["set-code", 3, "success", ""],
    ["throw", 1, "error", "error: it broke\n"],
    ["throw-text", 1, "error", "error: plain text\n"],
    ["throw-undefined", 1, "error", "error: undefined\n"],
    ["cli-error", 4, "error", "error: expected\n"],
    ["setup-throws", 1, "error", "error: no setup\n"],
    ["timer", 1, "error", "error: from a timer\n"],
    ["rejection", 1, "error", "error: stray\n"],
    ["exit", 5, "exit", ""],
    ["process-exit", 6, "exit", ""],
    ["process-exit-zero", 0, "exit", ""],
    ["early-exit", 9, "exit", ""],
    ["timer-exit", 7, "exit", ""],
    ["cleanup-throws", 1, "success", "error: no cleanup\n"],
    ["cleanup-exits", 11, "success", ""],
    ["both-throw", 1, "error", "error: it broke\nerror: no cleanup\n"],
    ["on-error-zero", 0, "error", ""],
  ])("%s gives status %d", async (how, status, outcome, stderr) => {
    const it = trial(launcher, how);
    expect(withoutPlaces(await run(it.argv, { env: it.env }))).toEqual({
      status,
      stdout: "",
      stderr,
    });
    await it.expectCleaned(outcome);
  });

  test.each([
    ["wait", "SIGINT", 130, "SIGINT"],
    ["wait", "SIGTERM", 143, "SIGTERM"],
    ["wait", "SIGHUP", 129, "SIGHUP"],
    ["in-setup", "SIGTERM", 143, "SIGTERM"],
    ["in-cleanup", "SIGTERM", 143, "success"],
    ["in-on-error", "SIGTERM", 143, "error"],
    ["spinner", "SIGTERM", 143, "SIGTERM"],
    ["clack-spinner", "SIGTERM", 143, "SIGTERM"],
  ])("%s and %s gives status %d", async (how, signal, status, outcome) => {
    const it = trial(launcher, how);
    expect((await (await signalWhenReady(it, signal)).result).status).toBe(status);
    await it.expectCleaned(outcome);
  });

  test("a signal during a lazy import ends the run before any hook", async () => {
    const it = trial(launcher, "in-import");
    expect((await (await signalWhenReady(it, "SIGTERM")).result).status).toBe(143);
    expect(it.events()).toEqual([""]);
  });

  test("a cleanup that hangs is named, and the rest still runs", async () => {
    const it = trial(launcher, "hang-cleanup", JSON.stringify({ grace: 0, timeout: 100 }));
    const { status, stderr } = await (await signalWhenReady(it, "SIGTERM")).result;
    expect(status).toBe(143);
    expect(stderr).toContain("gave up waiting for the cleanup of 'app job'");
    // What misses the last moment after the deadline is finished by the guard.
    await it.untilGuardIsGone();
    expect(it.events().sort()).toEqual(["command", "deferred", "disposed", "job SIGTERM", "root"]);
    expect(it.isReleased()).toBe(true);
  });

  test.each([
    ["wait", "ready", "ctrl-c"],
    ["prompt", "Name?", "ctrl-c"],
    ["prompt", "Name?", "escape"],
    ["prompt", "Name?", "ctrl-d"],
    ["clack-prompt", "Name?", "ctrl-c"],
    ["clack-prompt", "Name?", "escape"],
    ["spinner", "ready", "ctrl-c"],
    ["clack-spinner", "ready", "ctrl-c"],
  ])("in %s at '%s', %s gives 130 and restores the terminal", async (how, cue, key) => {
    const it = trial(launcher, how);
    await using terminal = spawnTerminal(it.argv, { env: it.env });
    await terminal.waitFor(cue);
    terminal.press(key);
    expect(await terminal.exited).toBe(130);
    await it.expectCleaned("SIGINT");
    expect(terminal.isRaw).toBe(false);
    expect(terminal.output.lastIndexOf("\x1b[?25h")).toBeGreaterThan(
      terminal.output.lastIndexOf("\x1b[?25l"),
    );
    expect(terminal.text).not.toContain("error");
  });

  test.each([
    ["wait", "ready"],
    ["prompt", "Name?"],
    ["spinner", "ready"],
  ])("closing the terminal during %s counts as SIGHUP", async (how, cue) => {
    const it = trial(launcher, how);
    await using terminal = spawnTerminal(it.argv, { env: it.env });
    await terminal.waitFor(cue);
    terminal.close();
    expect(await terminal.exited).toBe(129);
    await until(() => !isAlive(it.held().pid));
    await it.expectCleaned("SIGHUP");
  });

  test.each(["log", "write"])("a closed pipe under %s ends quietly with 141", async (how) => {
    const it = trial(launcher, how);
    const result = await run(
      ["bash", "-o", "pipefail", "-c", '"$@" | head -1', "bash", ...it.argv],
      { env: it.env },
    );
    expect(result).toEqual({ status: 141, stdout: "line\n", stderr: "" });
    await it.expectCleaned("SIGPIPE");
  });

  test("a reader that starts only after cleanup still gets all the output", async () => {
    const it = trial(launcher, "flood");
    const script = '"$@" | { until grep -qs root "$LOG"; do sleep 0.01; done; wc -c; }';
    const { status, stdout } = await run(
      ["bash", "-o", "pipefail", "-c", script, "bash", ...it.argv],
      { env: it.env },
    );
    expect([status, Number(stdout)]).toEqual([8, 3e6]);
  });

  test.each(["wait", "busy"])(
    "SIGKILL of the whole group during %s leaves nothing",
    async (how) => {
      const it = trial(launcher, how);
      const program = start(it.argv, { env: it.env, detached: true });
      await program.seen("ready");
      await until(() => guardsOf(it.held().pid).length === 1);
      process.kill(-program.child.pid, "SIGKILL");
      expect((await program.result).status).toBe(137);
      await it.untilGuardIsGone();
      expect(it.isReleased()).toBe(true);
      expect(it.events()).toEqual(["command"]);
    },
  );
});

describe.each(Object.entries(BUILT))("started %s, and signalled alone", (_name, launcher) => {
  test.each([
    ["wait", "SIGINT", 130],
    ["wait", "SIGTERM", 143],
    ["wait", "SIGHUP", 129],
  ])("%s and %s cleans up, and gives status %d", async (how, signal, status) => {
    const it = trial(launcher, how);
    const program = start(it.argv, { env: it.env });
    await program.seen("ready");
    program.child.kill(signal);
    expect((await program.result).status).toBe(status);
    await it.expectCleaned(signal);
  });

  test.each(["wait", "busy"])("SIGKILL during %s leaves nothing", async (how) => {
    const it = trial(launcher, how);
    const program = start(it.argv, { env: it.env });
    await program.seen("ready");
    await until(() => guardsOf(it.held().pid).length === 1);
    program.child.kill("SIGKILL");
    expect((await program.result).status).toBe(137);
    await it.untilGuardIsGone();
    expect([isAlive(it.held().pid), it.isReleased(), it.events()]).toEqual([
      false,
      true,
      ["command"],
    ]);
  });
});

test("a slow cleanup says so; a quick second signal is the same key press, a later one skips the wait", async () => {
  const it = trial(
    LAUNCHERS.directly,
    "hang-cleanup",
    JSON.stringify({ grace: 50, timeout: 600_000 }),
  );
  const program = await signalWhenReady(it, "SIGINT");
  await until(() => it.events().includes("job SIGINT"));
  program.child.kill("SIGINT");
  await program.seen("still cleaning up: waiting for the cleanup of 'app job'");
  expect(it.events()).toEqual(["job SIGINT"]);
  program.child.kill("SIGINT");
  expect((await program.result).status).toBe(130);
  expect(it.events()).toContain("root");
});

test("with reraise, the process dies by the signal itself after cleaning up", async () => {
  const it = trial(LAUNCHERS.directly, "wait", JSON.stringify({ grace: 0, reraise: true }));
  const program = await signalWhenReady(it, "SIGINT");
  await program.result;
  expect(program.child.signalCode).toBe("SIGINT");
  await it.expectCleaned("SIGINT");
});

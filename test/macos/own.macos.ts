// What only macOS does. `own.test.ts` runs this file, with a kit that takes that path.
import { describe, expect, test } from "bun:test";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { endBy } from "../support/endings.ts";
import {
  BUN,
  guardsOf,
  isAlive,
  must,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";
import { command, untilFile, untilLines, WAIT } from "../support/programs.ts";
import { USERS } from "../support/users.ts";

/** If a program's folder has this file, each `ps` that it starts adds the program's pid. */
const files = { "ps-calls": "" };
const sh = (script) => JSON.stringify(["sh", "-c", script]);
const callsOf = `(await Bun.file("ps-calls").text()).split("\\n").filter((pid) => +pid === process.pid).length`;
/** Waits until the program has listed the processes once more, from start to end. */
const SAMPLED = `for (const count = ${callsOf}; ${callsOf} === count; ) await Bun.sleep(10);`;
const QUIET = '{ stdio: ["ignore", "ignore", "ignore"] }';

test("children that leave nothing share one ps, however slowly they come", async () => {
  const argv = await command(
    `async run({ spawn }) { for (let n = 0; n < 3; n++) await spawn(["sleep", "0.3"]).exited; }`,
    { after: `console.log(${callsOf});` },
  );
  expect(await must(argv, { cwd: scratch(files) })).toBe("1\n");
});

describe.each(["SIGTERM", "SIGKILL"])("after %s", (signal) => {
  test("an orphaned system tool is found by its group, while a known member is in that", async () => {
    const script = `(until test -e go; do sleep 0.01; done; (sleep 600 & echo $! > pid); touch up; exec sleep 600) &`;
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) { await spawn(${sh(script)}).exited; await Bun.write("go", ""); ${untilFile("up")} ${WAIT} }`,
    );
    expect([read("pid") !== "", isAlive(Number(read("pid")))]).toEqual([true, false]);
  });

  test("one that has left its group too looks like a stranger, and is not signalled", async () => {
    const script = `setsid -f sh -c 'echo $$ > part; mv part pid; exec sleep 600' >/dev/null 2>&1`;
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) { await spawn(${sh(script)}).exited; ${untilFile("pid")} ${WAIT} }`,
    );
    expect(isAlive(Number(read("pid")))).toBe(true);
    process.kill(Number(read("pid")));
  });

  test("children: all ends system tools, but not an earlier child or a daemon that is kept", async () => {
    const daemon =
      "sleep 600 >/dev/null 2>&1 & echo $! > daemon; until test -e go; do sleep 0.01; done";
    const { read } = await endBy(
      USERS[0],
      signal,
      `shutdown: { children: "all" }, async run({ spawn }) {
        await Bun.write("child", "" + Bun.spawn(["sleep", "600"], { env: {} }).pid);
        Bun.$\`sh -c \${"sleep 600 & echo $! > grandchild; wait"}\`.then(() => {});
        const kept = spawn(${sh(daemon)}, { keepDaemons: true });
        ${untilLines("grandchild")} ${untilLines("daemon")} ${SAMPLED}
        await Bun.write("go", ""); await kept.exited; ${WAIT} }`,
      {
        files,
        before: `await Bun.write("earlier", "" + Bun.spawn(["sleep", "600"], ${QUIET}).pid);`,
      },
    );
    const pids = ["child", "grandchild", "earlier", "daemon"].map((name) => Number(read(name)));
    expect(pids.map(isAlive)).toEqual([false, false, true, true]);
    for (const pid of pids.slice(2)) process.kill(pid);
  });
});

test("children: all ends a child that started in the run's first second", async () => {
  const argv = await command(
    `shutdown: { children: "all" }, run() { const child = Bun.spawn(["sleep", "600"], ${QUIET}); child.unref(); console.log(child.pid); }`,
  );
  expect(isAlive(Number(await must(argv)))).toBe(false);
});

test("a nested program's guard is spared, even with a space in the path of its Bun", async () => {
  const cwd = scratch({ "my tools/.keep": "" });
  const bun = join(cwd, "my tools/bun");
  cpSync(BUN, bun);
  const [, file] = await command(
    `async run({ deferCommand }) { deferCommand(["touch", "finished"]); await Bun.write("up", ""); for (;;); }`,
  );
  const outer = await command(
    `async run({ spawn }) { spawn(${JSON.stringify([bun, file])}, { killAfter: 0 }); ${untilFile("up")} }`,
  );
  expect((await run(outer, { cwd })).status).toBe(0);
  await until(() => existsSync(join(cwd, "finished")));
});

test("a terminal that closes without a signal is a hang-up, although poll cannot tell", async () => {
  const cwd = scratch();
  const argv = await command(`cleanup: ({ outcome }) => Bun.write("outcome", "" + outcome.signal),
    async run() { console.warn("ready"); for (;;) await Bun.sleep(+require("node:fs").writeSync(1, "y")); }`);
  // It is not the program's controlling terminal, so only the failed write tells of its closing.
  const terminal = new Bun.Terminal({ data() {} });
  const link = Bun.spawn(["sh", "-c", "tty > name; exec sleep 600"], { cwd, terminal });
  await until(() => readOr(join(cwd, "name")).endsWith("\n"));
  const it = start(["sh", "-c", 'exec "$@" > "$(cat name)"', "sh", ...argv], { cwd });
  await it.seen("ready");
  terminal.close();
  link.kill();
  expect(await it.result).toEqual({ status: 129, stdout: "", stderr: "ready\n" });
  expect(readOr(join(cwd, "outcome"))).toBe("SIGHUP");
});

describe.each(["SIGTERM", "SIGKILL"])("in a sandbox that refuses ps, after %s", (signal) => {
  const prefix = ["env", "SANDBOX=1"];

  test.each([
    ["is running", "sleep 600 & echo $$ $! > part; mv part pids; wait", ""],
    ["has exited", "sleep 600 & echo $$ $! > pids", ".exited"],
    ["ignores SIGTERM", "trap '' TERM; sleep 600 & echo $$ $! > part; mv part pids; wait", ""],
  ])("a child that %s is ended with its group", async (_name, script, exited) => {
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) { await spawn(${sh(script)}, { killAfter: 200 })${exited}; ${untilLines("pids")}
        await Bun.write("calls", "" + ${callsOf}); ${WAIT} }`,
      { files, prefix },
    );
    expect(read("calls")).toBe("0");
    await until(() => !read("pids").trim().split(" ").some(isAlive));
  });

  test("a child that leads no group is ended", async () => {
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) { await Bun.write("pid", "" + spawn(["sleep", "600"], { detached: false }).pid); ${WAIT} }`,
      { prefix },
    );
    await until(() => !isAlive(read("pid")));
  });
});

test("a deferred command is not given a terminal that was revoked", async () => {
  const cwd = scratch();
  const argv = await command(
    `async run({ deferCommand }) { deferCommand(${sh("echo bye && touch finished")}); ${WAIT} }`,
  );
  await using terminal = spawnTerminal(argv, { cwd, env: { REVOKE: "1" } });
  await terminal.waitFor("ready");
  terminal.close();
  expect(await terminal.exited).toBe(129);
  await until(() => guardsOf(terminal.pid).length === 0);
  expect(existsSync(join(cwd, "finished"))).toBe(true);
});

describe("with /dev/tty as stdin, which kqueue refuses", () => {
  const ask = async () => {
    const argv = await command(
      `async run() { console.log("got", await text({ message: "First?" }), await text({ message: "Second?" })); }`,
      { before: 'import { text } from "curtaincall/prompts";' },
    );
    const script = '"$@" < /dev/tty || exit; read rest; echo "shell got $rest"';
    const terminal = spawnTerminal(["sh", "-c", script, "sh", ...argv]);
    await terminal.waitFor("First?");
    return terminal;
  };

  test("prompts are answered, and later keys are left to the shell", async () => {
    await using terminal = await ask();
    terminal.type("one\r");
    await terminal.waitFor("Second?");
    terminal.type("two\r");
    await terminal.waitFor("got one two");
    terminal.type("three\r");
    await terminal.waitFor("shell got three");
    expect(await terminal.exited).toBe(0);
  });

  test("Escape cancels a prompt", async () => {
    await using terminal = await ask();
    terminal.press("escape");
    expect(await terminal.exited).toBe(130);
  });
});

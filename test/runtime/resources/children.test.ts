import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { endBy } from "../../support/endings.ts";
import {
  guardsOf,
  isAlive,
  must,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { command, untilFile, untilLines, WAIT } from "../../support/programs.ts";
import { as, USERS } from "../../support/users.ts";

const STUBBORN = (name) =>
  JSON.stringify([
    "sh",
    "-c",
    `trap 'echo ${name} >> asked' TERM; echo $$ >> pids; while :; do sleep 600 & wait; done 2>/dev/null`,
  ]);

describe.each(["SIGTERM", "SIGKILL"])("after %s", (signal) => {
  test("children end last first", async () => {
    const polite = (name) =>
      JSON.stringify([
        "sh",
        "-c",
        `trap 'echo ${name} >> asked; exit' TERM; echo >> up; sleep 600 & wait`,
      ]);
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) { ${["a", "b", "c"].map((name) => `spawn(${polite(name)});`).join("")}
      ${untilLines("up", 3)} ${WAIT} }`,
    );
    expect(read("asked")).toBe("c\nb\na\n");
  });

  test("once one has had to be forced, the rest are asked while all of them still live", async () => {
    // Each notes, when it is asked, how many of the five are alive. It starts no program for that.
    const script = `trap 'n=0; while read p; do read _ _ state _ < /proc/$p/stat && [ $state != Z ] && n=$((n+1)); done < pids; echo $n >> seen' TERM
      echo $$ >> pids; while :; do sleep 600 & wait; done 2>/dev/null`;
    const { read } = await endBy(
      USERS[0],
      signal,
      `async run({ spawn }) {
      for (let n = 0; n < 5; n++) spawn(["sh", "-c", ${JSON.stringify(script)}], { killAfter: 1000 }); ${untilLines("pids", 5)} ${WAIT} }`,
    );
    expect(read("seen")).toBe("5\n4\n4\n4\n4\n");
    expect(read("pids").trim().split("\n").filter(isAlive)).toEqual([]);
  });
});

test("killAfter: Infinity leaves a child its time, up to a second key press", async () => {
  const cwd = scratch();
  const it = start(
    await command(`async run({ spawn }) { spawn(${STUBBORN("a")}, { killAfter: Infinity }); ${untilLines("pids")}
    setTimeout(() => console.warn("past the default"), 2600); }`),
    { cwd },
  );
  await it.seen("past the default");
  expect(isAlive(Number(readOr(join(cwd, "pids"))))).toBe(true);
  await until(() => it.child.kill("SIGINT") || !isAlive(it.child.pid));
  expect([(await it.result).status, isAlive(Number(readOr(join(cwd, "pids"))))]).toEqual([
    130,
    false,
  ]);
});

test("a killAfter that is no duration is refused", async () => {
  const argv = await command('run: ({ spawn }) => spawn(["true"], { killAfter: -1 })');
  expect((await run(argv)).stderr).toContain("killAfter needs a number of milliseconds");
});

test.each([
  ['await spawn(["sleep", "600"]);', true],
  ['spawn(["sleep", "600"]);', false],
  ['await (await spawn(["true"])).exited;', false],
  ['(await spawn(["sleep", "600"])).exited.then(() => {});', false],
])("after %s a warning is %p", async (code, warns) => {
  const warning =
    "warning: 'sleep' had not finished, and was ended: 'await spawn(…)' does not wait for it. Write 'await spawn(…).exited'\n";
  expect(await run(await command(`async run({ spawn }) { ${code} }`))).toEqual({
    status: 0,
    stdout: "",
    stderr: warns ? warning : "",
  });
});

test.each(['{ stdin: Buffer.from("x") }', '{ stderr: "pipe" }'])(
  "finished children with %s hold nothing",
  async (options) => {
    const argv = await command(`async run({ spawn }) {
    const first = new WeakRef(spawn(["true"], ${options}));
    for (let n = 0; n < 400; n++) { await spawn(["true"], ${options}).exited; if (n % 50 === 0) Bun.gc(true); }
    console.log(first.deref() === undefined, require("node:fs").readdirSync("/proc/self/fd").length < 150); }`);
    expect(await must(argv)).toBe("true true\n");
  },
);

test("the guard keeps no entry of a finished child", async () => {
  const cwd = scratch({
    bun: '#!/bin/sh\ncd "$(dirname "$0")" && cat > part && mv part journal',
  });
  const argv = await command(
    `async run({ spawn, deferCommand }) { deferCommand(["true"]);
    for (let n = 0; n < 512; n++) await spawn(["true"]).exited; process.kill(process.pid, "SIGKILL"); }`,
    {
      // The guard hands its journal to this in place of Bun.
      before: `Object.defineProperty(process, "execPath", { value: "${cwd}/bun" });`,
    },
  );
  await run(argv);
  await until(() => existsSync(join(cwd, "journal")));
  expect(readOr(join(cwd, "journal")).split("\n").length).toBeLessThan(130);
});

describe("an interactive child", () => {
  const talk = async (script) =>
    spawnTerminal(
      await command(`async run({ spawn }) {
      console.log("status", await spawn(["bash", "-c", ${JSON.stringify(script)}], { interactive: true }).exited); },
      cleanup: ({ outcome }) => console.log("ended by", outcome.signal ?? outcome.kind)`),
    );

  test("has the keyboard, and keeps Ctrl-C and Ctrl-\\ to itself", async () => {
    await using terminal = await talk(
      `trap 'echo "caught INT"' INT; trap 'echo "caught QUIT"' QUIT; echo ask; until read -t 0.05 a; do :; done; echo "got $a"`,
    );
    await terminal.waitFor("ask");
    terminal.press("ctrl-c");
    await terminal.waitFor("caught INT");
    terminal.type("\x1c");
    await terminal.waitFor("caught QUIT");
    terminal.type("x\r");
    await terminal.waitFor(/got x.*status 0.*ended by success/s);
    expect(await terminal.exited).toBe(0);
  });

  test("that handles Ctrl-C by exiting does not interrupt the run", async () => {
    await using terminal = await talk("trap 'exit 130' INT; echo ask; read a");
    await terminal.waitFor("ask");
    terminal.press("ctrl-c");
    await terminal.waitFor("ended by success");
    expect(await terminal.exited).toBe(0);
  });

  test("that dies of Ctrl-C interrupts the run", async () => {
    await using terminal = await talk("echo ask; exec sleep 600");
    await terminal.waitFor("ask");
    terminal.press("ctrl-c");
    await terminal.waitFor("ended by SIGINT");
    expect(await terminal.exited).toBe(130);
  });
});

describe.each(USERS)("as %s, a nested program", (user) => {
  /** Starts `inner` under an outer program, and asks that to end. Gives once the inner has been asked. */
  async function nest(inner, spawnOptions = "{}", shutdown = "{ grace: 0 }") {
    const {
      argv: [...prefix],
    } = as(user, await command(inner, { options: "{ shutdown: { grace: 0, timeout: 30000 } }" }));
    const outer = await command(
      `run: ({ spawn }) => spawn(${JSON.stringify(prefix.slice(-2))}, ${spawnOptions}).exited`,
      {
        options: `{ shutdown: ${shutdown} }`,
      },
    );
    const { argv, ...options } = as(user, outer);
    const it = start(argv, options);
    await it.seen("ready");
    it.child.kill();
    return {
      ...it,
      cwd: options.cwd,
      go: () => Bun.write(join(options.cwd, "go"), ""),
      has: (name) => existsSync(join(options.cwd, name)),
    };
  }
  const SLOW = JSON.stringify([
    "sh",
    "-c",
    "touch started; until test -e go; do sleep 0.02; done; touch finished",
  ]);

  test.each([
    ["a deferred command", `async run({ deferCommand }) { deferCommand(${SLOW}); ${WAIT} }`],
    [
      "only a cleanup hook",
      `async run() { ${WAIT} }, async cleanup() { ${untilFile("go")} await Bun.write("finished", ""); }`,
    ],
  ])(
    "with %s gets more time than another child, even past the outer deadline",
    async (_name, inner) => {
      const it = await nest(inner, "{}", "{ grace: 0, timeout: 2600 }");
      expect(await it.child.exited).toBe(143);
      expect(it.has("finished")).toBe(false);
      await it.go();
      await until(() => it.has("finished") && guardsOf(it.child.pid).length === 0);
    },
  );

  test("that is forced by killAfter still has its deferred command finish", async () => {
    const it = await nest(
      `async run({ deferCommand }) { deferCommand(${SLOW}); ${WAIT} }`,
      "{ killAfter: 1000 }",
    );
    await it.child.exited;
    await it.go();
    await until(() => it.has("finished"));
  });

  test("ends its own children, after its cleanup has used them", async () => {
    const it =
      await nest(`setup: ({ spawn }) => ({ db: spawn(["sleep", "600"]) }), async run() { ${WAIT} },
      async cleanup({ state }) { await Bun.sleep(50); console.log(state.db.pid, state.db.signalCode); }`);
    const [pid, signal] = (await it.result).stdout.trim().split(" ");
    expect([signal, isAlive(pid)]).toEqual(["null", false]);
  });
});

describe("a deferred command", () => {
  const ODD = {
    "INPUT_MY-KEY": "a\nb",
    "a.b": "1",
    IFS: "x",
    PS1: "p",
    OPTIND: "7",
    "BASH_FUNC_f%%": "() { :; }",
    BASH_ENV: "./rc",
    ENV: "./rc",
  };
  const SSH = { SSH_CLIENT: "127.0.0.1 1 22", SHLVL: "0", PLAIN: "kept" };
  const SHELLS = ["sh", "bash", "busybox"].filter((name) => Bun.which(name));

  describe.each(SHELLS)("with %s as the shell", (shell) => {
    test.each([[SSH], [{ ...SSH, ...ODD }]])(
      "reads no start-up file and loses no variable of %j",
      async (given) => {
        const cwd = scratch({
          rc: "touch read",
          ".bashrc": "touch read",
          ".profile": "touch read",
        });
        const before = `const real = Bun.spawn; Bun.spawn = (argv, options) =>
        argv[0] === "/bin/sh" ? real(["${shell}", ...argv.slice(1)], { ...options, argv0: "/bin/sh" }) : real(argv, options);`;
        const argv = await command(
          'run({ deferCommand }) { deferCommand(["env", "-0"]); deferCommand(["grep", "SigIgn", "/proc/self/status"]); }',
          { before },
        );
        const { stderr, status } = await run(argv, { cwd, env: { ...given, HOME: cwd } });
        const [ignored] = stderr.split("\n", 1);
        const seen = Object.fromEntries(
          stderr
            .slice(ignored.length + 1)
            .split("\0")
            .map((pair) => pair.split(/=(.*)/s, 2)),
        );
        const { SHLVL: _shells, ...wanted } = given;
        expect(seen).toMatchObject(wanted);
        expect([status, ignored, existsSync(join(cwd, "read"))]).toEqual([
          0,
          `SigIgn:\t${"0".repeat(16)}`,
          false,
        ]);
      },
    );
  });
});

test("DYLD_ variables reach a program that is started through a shell which drops them", async () => {
  // As macOS does for /bin/sh.
  const before = `const real = Bun.spawn; Bun.spawn = (argv, options) =>
    real(argv, argv[0] === "/bin/sh" ? { ...options, env: { ...options.env, DYLD_LIBRARY_PATH: undefined } } : options);`;
  const argv = await command(
    `run({ deferCommand, spawn }) { const argv = ["printenv", "DYLD_LIBRARY_PATH"]; deferCommand(argv); return spawn(argv).exited; }`,
    { before },
  );
  // Under nohup, a child of `spawn` goes through the shell too.
  const result = await run(["nohup", ...argv], { env: { DYLD_LIBRARY_PATH: "/my/lib" } });
  expect(result).toEqual({ status: 0, stdout: "/my/lib\n", stderr: "/my/lib\n" });
});

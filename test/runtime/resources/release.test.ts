import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { stress } from "../../../scripts/stress.ts";
import { findMembers } from "../../../src/runtime/resources/members.ts";
import { listFromPs } from "../../../src/runtime/resources/platforms/ps.ts";
import { indexProcesses } from "../../../src/runtime/resources/process-list.ts";
import { ENDINGS, endBy } from "../../support/endings.ts";
import {
  AS_MACOS,
  guardsOf,
  isAlive,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { command, untilFile, untilLines, WAIT } from "../../support/programs.ts";

describe.each(ENDINGS)("as %s, after %s", (user, signal) => {
  test("descendants are gone, even orphans, new sessions and those that clear their environment", async () => {
    const script = `(sleep 600 & echo $! >> pids); (setsid sleep 600 & echo $! >> pids)
      (env -i sleep 600 & echo $! >> pids); env -i setsid sleep 600 & echo $! >> pids; touch up; wait`;
    const { read } = await endBy(
      user,
      signal,
      `async run({ spawn }) { spawn(["sh", "-c", ${JSON.stringify(script)}]); ${untilFile("up")} ${WAIT} }`,
    );
    const pids = read("pids").trim().split("\n");
    expect(pids.map(isAlive)).toEqual([false, false, false, false]);
  });

  test("what a finished child left running is gone", async () => {
    const { read } = await endBy(
      user,
      signal,
      `async run({ spawn }) { await spawn(["sh", "-c", "sleep 600 & echo $! > pid"]).exited; ${WAIT} }`,
    );
    expect(isAlive(Number(read("pid")))).toBe(false);
    expect(read("pid")).not.toBe("");
  });

  test("a child is asked politely, and then forced", async () => {
    const script =
      "trap 'echo asked > log' TERM; echo $$ > pid; while :; do sleep 0.05; done 2>/dev/null";
    const { read } = await endBy(
      user,
      signal,
      `async run({ spawn }) { spawn(["sh", "-c", "${script}"]); ${untilLines("pid")} ${WAIT} }`,
    );
    expect([read("log"), isAlive(Number(read("pid")))]).toEqual(["asked\n", false]);
  });

  test("deferred commands run once, last first, with their arguments as data", async () => {
    const awkward = [
      "a b",
      `'"`,
      "line\nbreak",
      "$(touch pwned)",
      "`touch pwned`",
      "",
      "done",
      "ü\\",
    ];
    const { read, cwd } = await endBy(
      user,
      signal,
      `async run({ deferCommand, tempDir }) { const folder = await tempDir();
        deferCommand(["sh", "-c", 'test -d "$0" && printf "[%s]" "$@" >> log', folder, ...${JSON.stringify(awkward)}]);
        deferCommand(["sh", "-c", "printf first >> log"]); ${WAIT} }`,
    );
    expect(read("log")).toBe(`first${awkward.map((word) => `[${word}]`).join("")}`);
    expect(readdirSync(cwd)).toEqual(["log"]);
  });

  test("a folder goes with its read-only parts, but not with what its links point to", async () => {
    const { cwd } = await endBy(
      user,
      signal,
      `async run({ tempDir }) { await Bun.write("precious/file", "keep"); const folder = await tempDir(), swapped = await tempDir();
        await Bun.$\`cd \${folder} && mkdir locked && touch locked/file && chmod 500 locked && ln -s \${process.cwd()}/precious link\`;
        await Bun.$\`rmdir \${swapped} && ln -s \${process.cwd()}/precious \${swapped}\`; ${WAIT} }`,
    );
    expect(readdirSync(cwd, { recursive: true })).toEqual(["precious", "precious/file"]);
  });

  test("a process that the program started some other way is left alone", async () => {
    const { read } = await endBy(
      user,
      signal,
      `async run({ spawn }) { spawn(["sleep", "600"]);
        await Bun.write("pid", "" + Bun.spawn(["sleep", "600"], { stdio: ["ignore", "ignore", "ignore"] }).pid); ${WAIT} }`,
    );
    expect(isAlive(Number(read("pid")))).toBe(true);
    process.kill(Number(read("pid")));
  });
});

test("a run that registers nothing for the guard starts none", async () => {
  const it = start(await command(`async run({ defer }) { defer(() => {}); ${WAIT} }`));
  await it.seen("ready");
  expect(guardsOf(it.child.pid)).toEqual([]);
  it.child.kill("SIGKILL");
});

test("the guard holds none of the program's pipes while it works", async () => {
  const cwd = scratch();
  const wait = "touch started; until test -e go; do sleep 0.01; done; touch finished";
  const it = start(
    await command(`async run({ deferCommand }) { deferCommand(["sh", "-c", "${wait}"]); ${WAIT} }`),
    { cwd },
  );
  await it.seen("ready");
  it.child.kill("SIGKILL");
  await it.result;
  await until(() => existsSync(join(cwd, "started")));
  expect(guardsOf(it.child.pid)).toHaveLength(1);
  await Bun.write(join(cwd, "go"), "");
  await until(() => existsSync(join(cwd, "finished")));
});

test("a kill in the middle of a deferred command does not repeat it", async () => {
  const cwd = scratch();
  const script = "echo ran >> log; kill -9 $PPID";
  const it = start(
    await command(`run({ deferCommand }) { deferCommand(["sh", "-c", "${script}"]); }`),
    { cwd },
  );
  expect((await it.result).status).toBe(137);
  await until(() => guardsOf(it.child.pid).length === 0);
  expect(readOr(join(cwd, "log"))).toBe("ran\n");
});

test("a deferred command whose launch was caught by a signal is launched again", async () => {
  const before = `const real = Bun.spawn; let isCaught = false;
    Bun.spawn = (argv, options) => argv.includes("echo") && !isCaught && (isCaught = true)
      ? real(["sh", "-c", "kill $$"], options) : real(argv, options);`;
  const argv = await command('run: ({ deferCommand }) => deferCommand(["echo", "ran"])', {
    before,
  });
  expect(await run(argv)).toEqual({ status: 0, stdout: "", stderr: "ran\n" });
});

test("where no guard can start, ordinary cleanup still works", async () => {
  const cwd = scratch();
  const argv = await command(
    `async run({ tempDir, spawn, deferCommand }) { await tempDir(); deferCommand(["touch", "ran"]); console.log(spawn(["sleep", "600"]).pid); }`,
    {
      before: `const real = Bun.spawn; Bun.spawn = (argv, options) => real(argv[0] === "/bin/sh" ? ["/no/shell"] : argv, options);`,
    },
  );
  const { status, stdout } = await run(argv, { cwd, env: { TMPDIR: cwd } });
  expect([status, isAlive(Number(stdout)), readdirSync(cwd)]).toEqual([0, false, ["ran"]]);
});

test("if the guard is killed, ordinary cleanup still works", async () => {
  const cwd = scratch();
  const argv = await command(
    `async run({ tempDir, deferCommand }) { await tempDir(); deferCommand(["touch", "ran"]); ${WAIT} }`,
  );
  const it = start(argv, { cwd, env: { TMPDIR: cwd } });
  await it.seen("ready");
  await until(() => guardsOf(it.child.pid).length === 1);
  process.kill(-guardsOf(it.child.pid)[0], "SIGKILL");
  await until(() => guardsOf(it.child.pid).length === 0);
  it.child.kill("SIGTERM");
  expect(await it.result).toEqual({ status: 143, stdout: "", stderr: "ready\n" });
  expect(readdirSync(cwd)).toEqual(["ran"]);
});

test("a deferred command that fails is a failed cleanup, and its output is not a result", async () => {
  const argv = await command(
    `run({ deferCommand }) { deferCommand(["sh", "-c", "echo oops; exit 3"]); }`,
  );
  const stderr = "oops\nerror: the deferred command 'sh' ended with status 3\n";
  expect(await run(argv)).toEqual({ status: 1, stdout: "", stderr });
});

test("an interactive child can use the terminal", async () => {
  const script = 'printf "Say: " > /dev/tty; read a < /dev/tty; read b; echo "got $a $b"';
  await using terminal = spawnTerminal(
    await command(
      `run: ({ spawn }) => spawn(["sh", "-c", ${JSON.stringify(script)}], { stdin: "inherit" }).exited`,
    ),
  );
  await terminal.waitFor("Say:");
  terminal.type("one\rtwo\r");
  await terminal.waitFor("got one two");
  expect(await terminal.exited).toBe(0);
});

test("the terminal's modes come back when an interactive child is ended", async () => {
  await using terminal = spawnTerminal(
    await command(
      `run: ({ spawn }) => spawn(["sh", "-c", "stty raw; echo editing; sleep 600"], { stdin: "inherit" }).exited`,
    ),
  );
  await terminal.waitFor("editing");
  expect(terminal.isRaw).toBe(true);
  terminal.signal("SIGTERM");
  expect([await terminal.exited, terminal.isRaw]).toEqual([143, false]);
});

test("a stranger that was given a member's pid is not taken for one", () => {
  const stranger = (pid, parent) => ({
    pid,
    parent,
    group: 70,
    started: 2,
    marks: () => [],
    words: () => [],
  });
  const identity = { mark: "MARK", known: { 70: 1 }, leader: 70 };
  expect(findMembers(identity, indexProcesses([stranger(70, 1), stranger(71, 70)]))).toEqual([]);
});

test("where there is no /proc, ps gives the same facts", () => {
  const child = Bun.spawn(["sleep", "600"], {
    env: { PATH: process.env.PATH, CURTAINCALL_CHILD_1: "1" },
  });
  const found = listFromPs().find(({ pid }) => pid === child.pid);
  child.kill();
  expect([found.pid, found.parent, found.marks()]).toEqual([child.pid, process.pid, ["1"]]);
});

// Its subject is the source, which takes the path of Linux.
test.if(!AS_MACOS)(
  "random signals at random moments leak nothing and repeat nothing",
  async () => {
    const { leakedFolders, survivors, repeated, missed, wrongStatus, interrupted } = await stress(
      40,
      1,
    );
    expect({ leakedFolders, survivors, repeated, missed, wrongStatus }).toEqual({
      leakedFolders: 0,
      survivors: 0,
      repeated: 0,
      missed: 0,
      wrongStatus: 0,
    });
    expect(interrupted).toBeGreaterThan(0);
  },
  300_000,
);

test("a deferred command gets oddly named variables, and survives a closed stderr", async () => {
  const cwd = scratch();
  const script =
    'process.stderr.write("bye"); require("fs").writeFileSync("out", process.env["MY-KEY"])';
  const argv = await command(`async run({ deferCommand }) { await Bun.stdin.text();
    deferCommand([process.execPath, "-e", ${JSON.stringify(script)}]); deferCommand(["sh", "-c", "echo bye; touch done"]); }`);
  await run(
    ["bash", "-c", 'mkfifo gate; "$@" < gate 2>&1 | { exec 3> gate <&-; }', "bash", ...argv],
    { cwd, env: { "MY-KEY": "kept" } },
  );
  expect([readOr(join(cwd, "out")), existsSync(join(cwd, "done"))]).toEqual(["kept", true]);
});

test("a program that uses the kit keeps its guard when the one above it ends", async () => {
  const cwd = scratch();
  const wait = "touch started; until test -e go; do sleep 0.01; done; touch finished";
  const inner = await command(
    `run({ deferCommand }) { deferCommand(["sh", "-c", "${wait}"]); process.kill(process.pid, "SIGKILL"); }`,
  );
  await run(
    await command(
      `async run({ spawn }) { spawn(${JSON.stringify(inner)}); ${untilFile("started")} }`,
    ),
    { cwd },
  );
  await Bun.write(join(cwd, "go"), "");
  await until(() => existsSync(join(cwd, "finished")));
  expect(readdirSync(cwd).sort()).toEqual(["finished", "go", "started"]);
});

test("a child's missing folder is named", async () => {
  const argv = await command('run: ({ spawn }) => spawn(["true"], { cwd: "/no/such" })');
  expect((await run(argv)).stderr).toContain("'/no/such': there is no such folder");
});

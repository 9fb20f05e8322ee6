import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { runCommand } from "curtaincall";
import { $, parallel, step } from "curtaincall/script";
import { invoke } from "curtaincall/testing";
import { stress } from "../../../scripts/stress.ts";
import { journalLine, openEntries } from "../../../src/runtime/resources/journal.ts";
import { app } from "../../support/commands.ts";
import { endBy } from "../../support/endings.ts";
import { BUN, guardsOf, readOr, scratch, start, until } from "../../support/processes.ts";
import { WAIT } from "../../support/programs.ts";
import { bare, FORMS, inRun, wrapped } from "../../support/scripts.ts";
import { as, USERS } from "../../support/users.ts";

/** Source text for a command that adds a word to the file `log`. */
const noting = (word) => `["sh", "-c", "echo ${word} >> log"]`;
/** Source text for a function that does the same. */
const noter = (word) => `() => require("node:fs").appendFileSync("log", "${word}\\n")`;
/** A step that succeeds, and leaves a rollback of each kind. */
const TAG = `await step("Tag", ({ rollback, rollbackCommand }) => {
  rollbackCommand(${noting("command")}); rollback(${noter("function")}); });`;
const UNDONE = ["function", "command"];

/** Runs a program and then its guard to their end. `signal` is sent once the program is ready. */
async function ended(argv, signal, options = { cwd: scratch() }) {
  const it = start(argv, options);
  if (signal) {
    await it.seen("ready");
    it.child.kill(signal);
  }
  const result = await it.result;
  await until(() => guardsOf(it.child.pid).length === 0);
  return { ...result, log: readOr(join(options.cwd, "log")).split("\n").filter(Boolean) };
}

describe.each(FORMS)("a script %s", (_name, script) => {
  test.each([
    ["its natural end", "", 0, []],
    ["process.exit(0)", "process.exit(0);", 0, []],
    [
      "process.exit(0) in a step",
      `await step("b", ({ rollback }) => { rollback(${noter("b")}); process.exit(0); });`,
      0,
      [],
    ],
    ["a failure that it catches", 'await step("b", () => $`false`).catch(() => {});', 0, []],
    [
      "a status that it takes back",
      "process.exitCode = 1; await $`true`; process.exitCode = 0;",
      0,
      [],
    ],
    ["a later step that fails", 'await step("b", () => $`sh -c "exit 3"`);', 3, UNDONE],
    ["a command that fails", "await $`false`;", 1, UNDONE],
    ["a throw", 'throw new Error("no");', 1, UNDONE],
    ["a rejection that is its last act", 'Promise.reject(new Error("no"));', 1, UNDONE],
    ["process.exit(4)", "process.exit(4);", 4, UNDONE],
    ["process.exit(4) in a step", 'await step("b", () => process.exit(4));', 4, UNDONE],
    ["process.exitCode = 4", "process.exitCode = 4;", 4, UNDONE],
    ["process.exit() with a status set", "process.exitCode = 4; process.exit();", 4, UNDONE],
  ])("is undone only by a failure: %s", async (_ending, source, status, log) => {
    expect(await ended(await script(`${TAG} ${source}`))).toMatchObject({ status, log });
  });

  test("has run its rollback commands by the time that it exits", async () => {
    const source = `await step("a", ({ rollbackCommand }) => void rollbackCommand(["echo", "undone"])); process.exit(1);`;
    expect((await ended(await script(source))).stderr).toEndWith("undone\n");
  });

  test.each([
    ["SIGINT", 130, UNDONE],
    ["SIGTERM", 143, UNDONE],
    ["SIGHUP", 129, UNDONE],
    ["SIGKILL", 137, ["command"]],
  ])("is undone by %s between its steps", async (signal, status, log) => {
    for (const user of USERS) {
      const { argv, ...options } = as(user, await script(`${TAG} await Bun.sleep(1); ${WAIT}`));
      expect(await ended(argv, signal, options)).toMatchObject({ status, log });
    }
  });

  test("is undone by a signal that came while its last lines blocked the event loop", async () => {
    const source = `${TAG} await Bun.sleep(1); Bun.spawnSync(["kill", "-TERM", String(process.pid)]);`;
    expect(await ended(await script(source))).toMatchObject({ status: 143, log: UNDONE });
  });

  test.each(["SIGTERM", "SIGKILL"])("skips a cancelled rollback after %s", async (signal) => {
    const source = `const keep = await step("a", ({ rollback, rollbackCommand }) => {
      rollbackCommand(${noting("first")});
      return [rollback(${noter("function")}), rollbackCommand(${noting("command")})]; });
      for (const cancel of [...keep, ...keep]) cancel(); ${WAIT}`;
    expect((await ended(await script(source), signal)).log).toEqual(["first"]);
  });

  test.each(["SIGTERM", "SIGKILL"])(
    "ends the running command, and then undoes steps last first, after %s",
    async (signal) => {
      const stay = "trap 'echo ended >> log; exit' TERM; echo ready; while :; do sleep 0.01; done";
      const source = `const a = Promise.withResolvers();
        await parallel({
          a: ({ rollbackCommand }) => { rollbackCommand(${noting("a")}); a.resolve(); },
          b: async ({ rollbackCommand }) => { await a.promise; rollbackCommand(${noting("b")});
            await $\`sh -c \${${JSON.stringify(`exec 2>&-; ${stay}`)}}\`; } });`;
      expect((await ended(await script(source), signal)).log).toEqual(["ended", "b", "a"]);
    },
  );

  test("runs each command once if it is killed while it undoes its work", async () => {
    const source = `await step("a", ({ rollbackCommand }) => { rollbackCommand(${noting("first")});
      rollbackCommand(["sh", "-c", "echo second >> log; kill -9 $PPID"]); rollbackCommand(${noting("third")}); });
      process.exit(1);`;
    expect(await ended(await script(source))).toMatchObject({
      status: 137,
      log: ["third", "second", "first"],
    });
  });

  test.each(["SIGTERM", "SIGKILL"])(
    "gives a command whose folder is gone an empty one, after %s",
    async (signal) => {
      const source = `await step("a", async ({ tempDir }) => step("b", ({ rollbackCommand }) => {
        rollbackCommand(["sh", "-c", 'echo "files: $(ls -A)" >> "$0"', process.cwd() + "/log"]);
      }, { cwd: await tempDir() })); ${WAIT}`;
      expect((await ended(await script(source), signal)).log).toEqual(["files: "]);
    },
  );

  test("lets a rollback use the commands and folder of a step that has ended", async () => {
    const source = `await $\`mkdir sub\`; await step("a", ({ rollback, spawn, tempDir }) => void rollback(async () => {
        await $\`echo $WORD > ../log\`; await Bun.write((await tempDir()) + "/file", "");
        await spawn(["sh", "-c", "sleep 0.05; echo spawned >> ../log"]).exited;
      }), { cwd: "sub", env: { WORD: "typed" } }); await $\`false\`;`;
    expect((await ended(await script(source))).log).toEqual(["typed", "spawned"]);
  });
});

test("the guard runs all of a run's rollback commands or none, wherever its journal is cut", () => {
  const command = { argv: ["true"], env: {}, cwd: "/", onlyWhile: 1 };
  const entries = [{ unfinished: true }, command, command];
  const opened = entries.map((entry, at) => journalLine(at + 1, JSON.stringify(entry))).join("");
  const closed = [1, 2, 3].map((id) => journalLine(id)).join("");
  const due = (length) => openEntries(opened + closed.slice(0, length)).filter(({ argv }) => argv);
  expect(new Set([...closed].map((_, length) => due(length).length))).toEqual(new Set([2, 0]));
});

test("random signals leave the work whole, or undo all of it", async () => {
  const counts = await stress(24, 1, ["undo", "bare-undo"]);
  expect(counts).toMatchObject({ wronglyUndone: 0, repeated: 0, missed: 0, leakedFolders: 0 });
  expect(counts.undone).toBeGreaterThan(0);
}, 300_000);

describe("a script with no runMain", () => {
  test("exits at once on process.exit(0), as in Bun", async () => {
    const source = `${TAG} try { process.exit(0); } catch { console.log("caught"); }`;
    expect(await ended(await bare(source))).toMatchObject({ status: 0, stdout: "", log: [] });
  });

  test("is undone if its own beforeExit listener sets a status", async () => {
    const source = `${TAG} process.once("beforeExit", () => { process.exitCode = 5; });`;
    expect(await ended(await bare(source))).toMatchObject({ status: 5, log: UNDONE });
  });

  test("stops listening for signals once no rollback is pending", async () => {
    const source = `(await step("a", ({ rollback }) => rollback(() => {})))(); console.log("ready"); for (;;);`;
    expect((await ended(await bare(source), "SIGINT")).status).toBe(130);
  });

  test("keeps the work of a step that succeeded under bun test", async () => {
    const [, file] = await bare(`import { test } from "bun:test"; test("a", async () => { ${TAG}
      await step("b", ({ rollbackCommand }) => { rollbackCommand(${noting("b")}); throw 1; }).catch(() => {}); });`);
    expect(await ended([BUN, "test", file])).toMatchObject({ status: 0, log: ["b"] });
  });
});

describe("a run that has succeeded is never undone", () => {
  test("by a cleanup that fails", async () => {
    const source = `${TAG} context.defer(() => { throw new Error("no"); });`;
    expect(await ended(await wrapped(source))).toMatchObject({ status: 1, log: [] });
  });

  test.each(["SIGTERM", "SIGKILL"])("by %s during its cleanup", async (signal) => {
    const argv = await wrapped(
      `${TAG} context.defer(async () => { ${WAIT} });`,
      "shutdown: { timeout: 0 },",
    );
    expect((await ended(argv, signal)).log).toEqual([]);
  });

  test.each(USERS)("by a rollback that its cleanup registers, as %s", async (user) => {
    const fields = `run() {}, async cleanup({ rollbackCommand }) { rollbackCommand(${noting("a")}); ${WAIT} }`;
    expect((await endBy(user, "SIGKILL", fields)).read("log")).toBe("");
  });
});

/** Runs `work` under `invoke`. It gets the context, and `note`, which makes a function that logs a word. */
async function logged(work) {
  const log = [];
  const result = await inRun((context) => work(context, (word) => () => log.push(word)));
  return { ...result, log };
}

const fail = () => {
  throw new Error("no");
};

describe("under invoke", () => {
  test("rollbacks run last first, in turn with what was deferred", async () => {
    const { log } = await logged(async ({ defer, rollback }, note) => {
      rollback(note("1"));
      defer(note("2"));
      await step("outer", async (outer) => {
        outer.rollback(note("3"));
        outer.defer(note("step"));
        await step("inner", (inner) => void inner.rollback(note("4")));
      });
      defer(note("5"));
      rollback(note("6"));
      fail();
    });
    expect(log).toEqual(["step", "6", "5", "4", "3", "2", "1"]);
  });

  test("a failed attempt is undone before the next begins, and only once", async () => {
    const { log } = await logged(async (_context, note) => {
      const work = async ({ attempt, rollback }) => {
        note(`start ${attempt}`)();
        await step("inner", (inner) => void inner.rollback(note(`inner ${attempt}`)));
        rollback(note(`own ${attempt}`));
        if (attempt === 1) fail();
      };
      await step("a", work, { retry: 1 });
      note("done")();
      fail();
    });
    expect(log).toEqual(["start 1", "own 1", "inner 1", "start 2", "done", "own 2", "inner 2"]);
  });

  test("a step that times out is undone, although the run goes on", async () => {
    const result = await logged(async ({ rollback }, note) => {
      rollback(note("run"));
      const work = (own) => own.rollback(note("step")) && $`sleep 600`;
      await step("a", work, { timeout: 1 }).catch(() => {});
    });
    expect(result).toMatchObject({ exitCode: 0, log: ["step"] });
  });

  test("a step that fails only in its cleanup is undone too", async () => {
    const { log } = await logged((_context, note) =>
      step("a", ({ defer, rollback }) => {
        defer(fail);
        rollback(note("1"));
        rollback(note("2"));
      }).catch(note("caught")),
    );
    expect(log).toEqual(["2", "1", "caught"]);
  });

  test("a race undoes the steps that it cancels, and keeps the winner", async () => {
    const result = await logged((_context, note) =>
      parallel(
        {
          slow: ({ rollback }) => rollback(note("slow")) && $`sleep 600`,
          quick: ({ rollback }) => void rollback(note("quick")),
        },
        { race: true },
      ),
    );
    expect(result).toMatchObject({ exitCode: 0, log: ["slow"] });
  });

  test("a step that nothing awaited is undone when the run cuts it short", async () => {
    const { log } = await logged(async (_context, note) => {
      const work = async ({ rollback }) => {
        rollback(note("step"));
        await $`sleep 600`;
        fail();
      };
      step("a", work).catch(() => {});
    });
    expect(log).toEqual(["step"]);
  });

  test("a rollback that fails is reported, the others run, and the step is not retried", async () => {
    const { log, stderr, exitCode } = await logged((_context, note) => {
      const work = ({ rollback, rollbackCommand }) => {
        rollback(note("first"));
        rollbackCommand(["test", "-f", "missing"]);
        return $`sh -c "exit 3"`;
      };
      return step("a", work, { retry: 1 });
    });
    expect({ log, exitCode }).toEqual({ log: ["first"], exitCode: 3 });
    expect(stderr).toContain("a rollback ended with status 1: test -f missing");
  });

  test("nothrow accepts any status of a deferred or rollback command", async () => {
    const { stderr, exitCode } = await inRun(({ deferCommand, rollbackCommand, exit }) => {
      deferCommand(["sh", "-c", "echo deferred; exit 2"], { nothrow: true });
      rollbackCommand(["sh", "-c", "echo undone; exit 2"], { nothrow: true });
      exit(5);
    });
    expect({ stderr, exitCode }).toEqual({ stderr: "undone\ndeferred\n", exitCode: 5 });
  });

  test("a rollback that is registered after the end runs only if the run failed", async () => {
    const log = [];
    for (const status of [0, 1]) {
      let late = null;
      await inRun(({ rollback, exit }) => {
        late = () => rollback(() => log.push(status));
        exit(status);
      });
      late();
    }
    expect(log).toEqual([1]);
  });

  test("a signal undoes what a parent's setup did", async () => {
    const log = [];
    const child = app({
      run: ({ rollback }) => rollback(() => log.push("child")) && $`sh -c "echo ready; sleep 600"`,
    });
    const setup = ({ rollback }) => void rollback(() => log.push("parent"));
    const running = invoke(app({ setup, commands: { child } }), ["child"]);
    await running.waitFor("ready");
    running.signal();
    expect([(await running).exitCode, log]).toEqual([130, ["child", "parent"]]);
  });

  test("runCommand is a run of its own", async () => {
    const { log } = await logged(async (_context, note) => {
      process.exitCode = 1;
      await runCommand(app({ run: ({ rollback }) => void rollback(note("inner")) }), { argv: [] });
    });
    expect(log).toEqual([]);
  });

  test("what is no function or command is refused", async () => {
    const { error } = await inRun(({ rollback }) => rollback($`true`));
    expect(error.message).toBe("rollback() needs a function");
    const refused = await inRun(({ rollbackCommand }) => rollbackCommand("git tag -d v1"));
    expect(refused.error.message).toStartWith("rollbackCommand() needs an array of strings");
  });
});

describe.each(FORMS)("a rollback that fails says that work is left, %s", (_name, script) => {
  test.each([
    ["a command", "() => $`false`"],
    ["a throw", '() => { throw new Error("stuck"); }'],
  ])("%s", async (_what, undo) => {
    const argv = await script(`await step("Tag", ({ rollback }) => void rollback(${undo}));
      await $\`sh -c "exit 3"\`;`);
    const { status, stderr } = await ended(argv);
    expect([
      status,
      stderr.match(/in a rollback, so the work is not fully undone/g)?.length,
    ]).toEqual([3, 1]);
  });
});

describe.each(FORMS)("a script %s", (_name, script) => {
  test.each([
    ["a command's failure", "await $`false`;"],
    ["a job's failure", "$`false`.start(); await $`sleep 600`;"],
  ])("sets no deadline for its rollbacks after %s", async (_what, failure) => {
    // Every deadline passes at once, because no timer of 5 s or more waits.
    const argv = await script(`const later = setTimeout;
      globalThis.setTimeout = (call, ms, ...rest) => later(call, ms >= 5000 ? 0 : ms, ...rest);
      await step("Tag", ({ rollback }) => void rollback(async () => {
        await $\`sleep 0.1\`; (${noter("undone")})(); }));
      ${failure}`);
    const { status, stderr, log } = await ended(argv);
    expect([status, log, stderr.includes("gave up")]).toEqual([1, ["undone"], false]);
  });

  test("lets an interrupted step unwind before it is undone", async () => {
    const argv = await script(`await step("Scaffold", async ({ rollback }) => {
      rollback(${noter("undone")});
      try { await $\`sh -c "echo ready; exec sleep 600"\`; }
      finally { await Bun.sleep(20); (${noter("finally")})(); } });`);
    expect((await ended(argv, "SIGTERM")).log).toEqual(["finally", "undone"]);
  });
});

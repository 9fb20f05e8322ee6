import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { $, parallel, step } from "curtaincall/script";
import { spawnTerminal } from "curtaincall/testing";
import { failure } from "../support/commands.ts";
import { isAlive, pidsIn, run, scratch, start, until } from "../support/processes.ts";
import { command, untilFile } from "../support/programs.ts";
import { bare, FORMS, inRun, sh, wrapped } from "../support/scripts.ts";
import { as, USERS } from "../support/users.ts";

// The manual's "Rules that always hold". The fifth is in wait.test.ts.

const warningsIn = (stderr) => stderr.match(/warning: .*/g) ?? [];
/** Source text that blocks the event loop until a process has died. */
const blockUntilDead = (pid) =>
  `Bun.spawnSync(["sh", "-c", "while read _ _ state _ < /proc/$0/stat && [ $state != Z ]; do sleep 0.01; done", "" + ${pid}]);`;

describe.each(FORMS)("no command starts after a signal, %s", (_form, script) => {
  /** Whatever starts gets the time to do its harm, before the signal can end it. */
  const WAIT =
    'Bun.spawnSync(["sh", "-c", "for n in 1 2 3 4 5; do test -e precious && sleep 0.1; done"]);';
  const DELETIONS = [
    ["a builtin of the shell", "await $`rm -rf precious`;"],
    ["a program", `$\`/bin/rm precious\`.run(); ${WAIT}`],
    ["a builtin in this process", "await $`touch made`;"],
    ["a job", `$\`/bin/rm precious\`.start(); ${WAIT}`],
    ["spawn", `spawn(["rm", "precious"]); ${WAIT}`],
    ["a step", 'await step("inner", () => require("node:fs").rmSync("precious"));'],
  ];

  test.each(DELETIONS)("Ctrl-C and Enter at prompt() stop %s", async (_what, deletion) => {
    const program = await script(
      `await step("Reset", async ({ spawn }) => { prompt("go?"); ${deletion} });`,
    );
    const { argv, ...options } = as(USERS.at(-1), program, { precious: "" });
    await using terminal = spawnTerminal(argv, options);
    await terminal.waitFor("go?");
    terminal.press("ctrl-c");
    await terminal.waitFor("^C");
    terminal.type("\r");
    expect([await terminal.exited, readdirSync(options.cwd)]).toEqual([130, ["precious"]]);
    expect(terminal.text).toContain("warning: skipped");
  });

  test.each([
    ["SIGTERM", 143, 'Bun.spawnSync(["kill", "" + process.pid]);'],
    ["SIGHUP", 129, 'process.kill(process.pid, "SIGHUP"); Bun.sleepSync(1);'],
  ])("%s in one step's last moment stops the next job", async (_signal, status, block) => {
    const cwd = scratch({ precious: "" });
    const argv = await script(
      `await step("Ask", () => { ${block} }); $\`/bin/rm precious\`.start(); ${WAIT}`,
    );
    expect([(await run(argv, { cwd })).status, readdirSync(cwd)]).toEqual([status, ["precious"]]);
  });

  test("an awaited command is stopped even with no way to call the C library", async () => {
    const cwd = scratch();
    const argv = await script(
      'await step("s", () => { Bun.spawnSync(["kill", "" + process.pid]); return $`touch made`; });',
    );
    const { status } = await run(argv, { cwd, env: { BUN_JSC_useJIT: "0" } });
    expect([status, readdirSync(cwd)]).toEqual([143, []]);
  });

  test("cleanup still starts commands, jobs, steps and children", async () => {
    const cwd = scratch();
    const argv = await script(`await step("s", ({ defer, spawn }) => {
      defer(async () => {
        await $\`touch command\`; await $\`touch job\`.start().exited; await spawn(["touch", "child"]).exited;
        await step("inner", (inner) => inner.spawn(["touch", "step"]).exited);
      });
      process.kill(process.pid); spawn(["touch", "refused"]); });`);
    expect([(await run(argv, { cwd })).status, readdirSync(cwd).sort()]).toEqual([
      143,
      ["child", "command", "job", "step"],
    ]);
  });
});

test("a hook that goes on during the cleanup cannot spawn, although the cleanup can", async () => {
  const cwd = scratch();
  const argv = await command(`shutdown: { grace: 0 }, async run({ defer, spawn }) {
    const [cleaning, tried] = [Promise.withResolvers(), Promise.withResolvers()];
    defer(async () => { cleaning.resolve(); await tried.promise; await spawn(["touch", "cleaned"]).exited; });
    process.kill(process.pid);
    await cleaning.promise;
    try { await spawn(["touch", "late"]).exited; } finally { tried.resolve(); } }`);
  const { status, stderr } = await run(argv, { cwd });
  expect([status, readdirSync(cwd)]).toEqual([143, ["cleaned"]]);
  expect(stderr).toContain("skipped 'touch'");
});

test("a signal that the script's own listener takes stops nothing, and is heard first", async () => {
  const argv = await bare(`process.on("SIGTERM", () => console.log("heard"));
    await step("s", async () => {
      process.kill(process.pid); await $\`echo command\`;
      process.kill(process.pid); await $\`true\`.start().exited; });`);
  expect(await run(argv)).toMatchObject({ status: 0, stdout: "heard\ncommand\nheard\n" });
});

test.each([
  ["all of them", 'process.removeAllListeners("SIGTERM");'],
  [
    "each of them",
    'for (const each of process.listeners("SIGTERM")) process.off("SIGTERM", each);',
  ],
])("a signal ends a step that has removed its listeners, %s", async (_how, removal) => {
  const argv = await bare(
    `await step("s", () => { ${removal} process.kill(process.pid); return Bun.sleep(20_000); });`,
  );
  expect((await run(argv)).status).toBe(143);
});

test("once runMain has returned, a signal stops a busy loop", async () => {
  const after = "process.kill(process.pid); Bun.sleepSync(20_000); console.log('went on');";
  const argv = await command("run({ defer }) { defer(() => {}); }", { after });
  expect(await run(argv)).toEqual({ status: 143, stdout: "", stderr: "" });
});

describe("a job that fails", () => {
  /** Runs a step whose job exits with 9 once `crash` has been called. */
  const withJob = (work) =>
    inRun(
      () =>
        step("s", () => {
          const script = "echo up; until test -e go; do sleep 0.01; done; exit 9";
          return work($`sh -c ${script}`.quiet().start(), () => $`touch go`);
        }),
      { cwd: scratch() },
    );

  test.each([
    ["a read of exited", (job) => void job.exited],
    ["a then with no handler for failure", (job) => void job.exited.then(() => {})],
    ["a finally", (job) => void job.exited.finally(() => {})],
    ["a catch that throws again", (job) => void job.exited.catch((error) => Promise.reject(error))],
    ["a lost race", (job) => Promise.race([job.exited, $`true`])],
    ["a lost race of what follows exited", (job) => Promise.race([job.exited.then(String), 1])],
    ["a race inside a lost race", (job) => Promise.race([Promise.race([job.exited]), $`true`])],
    ["a Promise.any that is over", (job) => Promise.any([job.exited, $`true`])],
    ["a Promise.all that has failed", (job) => Promise.all([job.exited, $`false`]).catch(() => {})],
    [
      "a waitFor that lost a race",
      (job) => Promise.race([job.waitFor({ output: "up" }), job.waitFor({ output: "never" })]),
    ],
  ])("fails its step after %s", async (_what, watch) => {
    const result = await withJob(async (job, crash) => {
      await watch(job);
      await crash();
      await $`sleep 600`;
    });
    expect([result.exitCode, result.stderr.match(/^(✗|error).*/gm)]).toEqual([
      9,
      ["✗ s (TIME)", expect.stringContaining("exited with status 9")],
    ]);
  });

  test.each([
    ["an await", async (job) => await job.exited],
    ["a waitFor", (job) => job.waitFor({ output: "never" })],
    ["a race that is still open", (job) => Promise.race([job.exited, $`sleep 600`.start().exited])],
    ["Promise.all", (job) => Promise.all([job.exited, $`true`])],
    ["a finally", (job) => job.exited.finally(() => {})],
    [
      "Promise.allSettled",
      async (job) => Promise.reject((await Promise.allSettled([job.exited]))[0].reason),
    ],
  ])("is the script's to catch in %s, with no warning", async (_what, wait) => {
    const result = await withJob(async (job) => {
      Bun.spawn(["touch", `/proc/${job.pid}/cwd/go`]);
      try {
        await wait(job);
      } catch (error) {
        console.log(error.exitCode);
      }
    });
    expect(result).toMatchObject({ exitCode: 0, stdout: "9\n", stderr: "▶ s\n✓ s (TIME)\n" });
  });

  test("is taken by a catch, while the script goes on", async () => {
    const result = await withJob(async (job, crash) => {
      const caught = job.exited.catch((error) => console.log(error.exitCode));
      await crash();
      await caught;
    });
    expect(result).toMatchObject({ exitCode: 0, stdout: "9\n", stderr: "▶ s\n✓ s (TIME)\n" });
  });

  test("is warned of, if it went to a function that may have lost a race", async () => {
    const result = await withJob(async (job, crash) => {
      const over = Promise.withResolvers();
      const watch = async () => {
        try {
          await job.exited;
        } finally {
          over.resolve();
        }
      };
      await Promise.race([watch(), $`true`]);
      await crash();
      await over.promise;
    });
    expect([result.exitCode, warningsIn(result.stderr)]).toEqual([
      0,
      [expect.stringMatching(/may have missed.*exited with status 9/)],
    ]);
  });

  test("can be expected by a test", async () => {
    await expect($`sh -c "exit 3"`.start().exited).rejects.toThrow("status 3");
    expect(await $`echo next`.text()).toBe("next\n");
  });

  describe.each(FORMS)("while the event loop is blocked, %s", (_form, script) => {
    const CRASH = `const job = ${sh("exit 9")}.start(); ${blockUntilDead("job.pid")}`;

    test.each([
      ["the script ends", CRASH],
      ["its step ends", `await step("s", () => { ${CRASH} });`],
      ["it is stopped", `${CRASH} await job.stop();`],
    ])("counts when %s straight afterwards", async (_when, source) => {
      const { status, stderr } = await run(await script(source));
      expect([status, stderr.includes("✓")]).toEqual([9, false]);
    });

    test("has the work undone, although the script has reached its end", async () => {
      const work = 'await step("s", ({ rollback }) => void rollback(() => console.log("undone")));';
      expect(await run(await script(work + CRASH))).toMatchObject({
        status: 9,
        stdout: "undone\n",
      });
    });
  });
});

describe("a script with no runMain", () => {
  const SERVER = `const job = ${sh("echo $$ > pids; echo up; exec sleep 600")}.quiet().start();`;

  test.each([
    "job.exited;",
    "job.exited.then(() => {});",
    "job.exited.catch(console.error).finally(() => {});",
    "await Promise.race([job.exited, $`true`]);",
    'await Promise.race([job.waitFor({ output: "never" }, { timeout: 600_000 }), $`true`]);',
  ])("ends with its work, after %s", async (watch) => {
    const cwd = scratch();
    const argv = await bare(`${SERVER} await job.waitFor({ output: "up" }); ${watch}`);
    expect(await run(argv, { cwd })).toEqual({ status: 0, stdout: "", stderr: "" });
    expect(pidsIn(cwd).map(isAlive)).toEqual([false]);
  });

  test.each([
    "await job.exited",
    "await job.exited.then(String)",
    "await Promise.race([job.exited, new Promise(() => {})])",
    "await Promise.all([job.exited])",
    'await job.waitFor({ file: "done" })',
    'job.waitFor({ file: "done" })',
  ])("stays for %s, even in a function that nothing awaits", async (wait) => {
    const argv = await bare(`const job = ${sh("sleep 0.2; touch done")}.start();
      (async () => { return ${wait}; })().then(() => Bun.file("done").exists()).then(console.log);`);
    expect(await run(argv, { cwd: scratch() })).toEqual({
      status: 0,
      stdout: "true\n",
      stderr: "",
    });
  });

  test("says why it stays for an await that it has overtaken", async () => {
    const it = start(
      await bare(`${SERVER} await Promise.race([(async () => await job.exited)(), $\`true\`]);`),
      { cwd: scratch() },
    );
    await it.seen("still waiting for the job");
    it.child.kill();
    expect((await it.result).status).toBe(143);
  });

  test("has Promise.race back once its job is over", async () => {
    const argv = await bare(`const { race } = Promise; const job = $\`sleep 600\`.start();
      console.log(await Promise.race([1]), await Promise.all(new Set([2])), await Promise.all(3).catch((error) => error.name));
      await job.stop(); console.log(race === Promise.race);`);
    expect((await run(argv)).stdout).toBe("1 [ 2 ] TypeError\ntrue\n");
  });
});

describe.each(FORMS)("leaving the lines of a command, %s", (_form, script) => {
  test.each([
    ["has failed", `${sh("echo $$; echo more; exit 3")}`, 3],
    ["has succeeded", `${sh("echo $$; echo more")}`, 0],
    [
      "has a failed stage",
      "$`sh -c 'echo $$; exit 4' | sh -c \"cat; exec sleep 600\"`.pipefail()",
      4,
    ],
    ["may fail", `${sh("echo $$; exit 3")}.nothrow()`, 0],
  ])("that %s", async (_how, source, status) => {
    const argv = await script(
      `for await (const pid of ${source}.lines()) { ${blockUntilDead("pid")} break; }`,
    );
    expect((await run(argv)).status).toBe(status);
  });

  test("that is still writing is no failure", async () => {
    const argv = await script("for await (const line of $`/usr/bin/yes`.lines()) break;");
    expect(await run(argv)).toEqual({ status: 0, stdout: "", stderr: "" });
  });
});

describe("nothing is dropped in silence", () => {
  const guarded = async (ready) => {
    try {
      await Promise.all([$`sleep 600`, ready?.()]);
    } finally {
      for (const name of ["web", "db"]) await $`echo compose down ${name}`.catch(() => {});
    }
  };

  test.each([
    ["a sibling's failure", () => parallel({ e2e: () => guarded(), lint: () => $`false` })],
    ["a timeout", () => step("s", () => guarded(), { timeout: 50 })],
    ["a job's failure", () => step("s", () => guarded(() => void $`false`.start()))],
  ])("a command in finally that is skipped after %s is named once", async (_why, work) => {
    const result = await inRun(work);
    expect([result.stdout, warningsIn(result.stderr)]).toEqual([
      "",
      [expect.stringMatching(/skipped 'echo compose down web'.*defer\(\)/)],
    ]);
  });

  test.each([
    [
      "a list of commands",
      () => ["a", "b"].map((name) => $`false ${name}`),
      /2 commands.*'false a'/,
    ],
    ["a command in an object", () => ({ lint: $`false` }), /returned 'false', which never ran/],
    ["a job", () => $`sleep 600`.start(), /the job 'sleep 600', which ends with that step/],
    ["a job in an object", () => ({ db: $`sleep 600`.start() }), /the job 'sleep 600'/],
  ])("a step that returns %s is warned of", async (_what, work, warning) => {
    const { stderr } = await inRun(() => step("s", work));
    expect(warningsIn(stderr)).toEqual([expect.stringMatching(warning)]);
  });

  test.each(FORMS)("a daemon that is ended is warned of, %s", async (_form, script) => {
    const cwd = scratch();
    const daemon = sh("sleep 600 >/dev/null 2>&1 & echo $! >> pids");
    const argv = await script(`await step("s", () => ${daemon}); await ${daemon};`);
    const { status, stderr } = await run(argv, { cwd });
    const warning = expect.stringMatching(/sleep 600.* left a process running.*keepDaemons/);
    expect([status, warningsIn(stderr), pidsIn(cwd).map(isAlive)]).toEqual([
      0,
      [warning, warning],
      [false, false],
    ]);
  });

  test("a correct script gets no warning", async () => {
    const cwd = scratch();
    const argv = await bare(`const outer = $\`sleep 600\`.start();
      await step("results", () => Promise.all([$\`true\`, $\`true\`]));
      await step("a job that goes on", () => outer);
      await step("a finished job", async () => { const job = $\`true\`.start(); await job.exited; return job; });
      await step("a server", async () => { await ${sh("sleep 600 & echo up; wait")}.start().waitFor({ output: "up" }); });
      await step("a daemon that the step stops", async ({ defer }) => {
        await ${sh("sleep 600 >/dev/null 2>&1 & echo $! > pid")}; defer(() => ${sh("kill $(cat pid)")}); });
      await step("a getter", () => ({ get value() { throw new Error("read"); } }));
      await step("finally", async () => { try { await $\`false\`; } finally { await $\`touch ran\`; } }).catch(() => {});
      await parallel({ a: () => $\`sleep 600\`.start().exited, b: async () => { ${untilFile("ran")} } }, { race: true });`);
    const { status, stderr } = await run(argv, { cwd });
    expect([status, warningsIn(stderr), existsSync(join(cwd, "ran"))]).toEqual([0, [], true]);
  });
});

test("a loop's own error is not replaced by its command's failure", async () => {
  const loop = async () => {
    for await (const _line of $`sh -c "echo a; exit 3"`.lines()) throw new Error("mine");
  };
  expect((await failure(loop())).message).toBe("mine");
});

test("a command that a step or a rollback forgets to await is named", async () => {
  const { stderr } = await inRun(async () => {
    await step("Test", ({ rollback }) => {
      rollback(() => void $`echo undo`);
      $`echo test`;
    });
    throw new Error("later");
  });
  expect(warningsIn(stderr).map((line) => line.split(".")[0])).toEqual([
    "warning: 'echo test' never ran",
    "warning: 'echo undo' never ran",
  ]);
});

test("a signal during a blocking call is not lost to the process.exit(0) after it", async () => {
  const cwd = scratch();
  const argv =
    await bare(`await step("Tag", ({ rollbackCommand }) => void rollbackCommand(["touch", "undone"]));
    Bun.spawnSync(["kill", "" + process.pid]); process.exit(0);`);
  expect([(await run(argv, { cwd })).status, readdirSync(cwd)]).toEqual([143, ["undone"]]);
});

describe.each(FORMS)(
  "a rollback finishes although nobody reads its output, %s",
  (_form, script) => {
    const SOURCE = `await step("Tag", ({ rollback }) => void rollback(async () => {
      await ${sh("seq 100000; seq 9 >&2; touch first")}; await $\`echo more\`; await $\`touch second\`; }));
    await step("Test", () => ${sh("echo ready; exec sleep 600")});`;

    test.each([
      ["after Ctrl-C has ended tee", '"$@" 2>&1 | tee', (terminal) => terminal.press("ctrl-c")],
      ["after the terminal has closed", 'exec "$@"', (terminal) => terminal.close()],
    ])("%s", async (_when, line, end) => {
      const cwd = scratch();
      await using terminal = spawnTerminal(["sh", "-c", line, "sh", ...(await script(SOURCE))], {
        cwd,
      });
      await terminal.waitFor("ready");
      end(terminal);
      await until(() => existsSync(join(cwd, "second")));
      expect(readdirSync(cwd).sort()).toEqual(["first", "second"]);
    });
  },
);

test("a rollback that misses the deadline is named in full, and the work is said to be left", async () => {
  const cwd = scratch();
  const it = start(
    await wrapped(
      `context.rollbackCommand(["sh", "-c", "until test -e go; do sleep 0.1; done"]); await ${sh("echo ready; exec sleep 600")};`,
      "shutdown: { timeout: 500 },",
    ),
    { cwd },
  );
  await it.seen("ready");
  it.child.kill("SIGTERM");
  await it.seen(
    "the work may not be fully undone: gave up waiting for the rollback command sh -c 'until test",
  );
  await Bun.write(join(cwd, "go"), "");
  expect((await it.result).status).toBe(143);
});

describe.each(FORMS)("outside any step, %s", (_form, script) => {
  test("commands that nothing awaits are named once for each line", async () => {
    const argv = await script(`$\`touch a\`; await $\`true\`;
      ["x", "y", "z"].forEach((name) => $\`touch \${name}\`);
      const later = $\`true\`; await step("s", () => later);`);
    const { status, stderr } = await run(argv);
    expect([status, warningsIn(stderr).map((line) => line.split(".")[0])]).toEqual([
      0,
      ["warning: 'touch a' never ran", "warning: 'touch x' and 2 more like it never ran"],
    ]);
  });

  test("a script's only command is named if nothing awaits it", async () => {
    const { stderr } = await run(await script("$`touch a`;"));
    expect(stderr).toStartWith("warning: 'touch a' never ran");
  });
});

describe.each(FORMS)(
  "a loop that tries again ends with its timed-out step, %s",
  (_form, script) => {
    test.each([
      ["a command", "await $`false`;", ""],
      ["a command and a pause", "await $`false`;", "await Bun.sleep(10);"],
      ["an inner step", 'await step("inner", () => $`sleep 600`);', ""],
      ["a wait", 'await waitFor({ file: "never" });', ""],
    ])("%s", async (_what, work, pause) => {
      const loop = `async () => { for (;;) try { ${work} } catch { ${pause} } }`;
      const argv = await script(
        `await step("s", ${loop}, { timeout: 50 }).catch(({ code }) => console.log(code));`,
      );
      const { status, stdout } = await run(argv);
      expect([status, stdout]).toEqual([0, "TIMEOUT\n"]);
    });
  },
);

describe.each(FORMS)("a server that dies during a fetch is in the report, %s", (_form, script) => {
  const SERVER = `console.log("on " + Bun.serve({ port: 0, hostname: "127.0.0.1",
    fetch() { console.error("db " + "gone"); process.exit(9); } }).port)`;
  const WORK = `const job = $\`\${process.execPath} -e \${${JSON.stringify(SERVER)}}\`.quiet().start();
    const [, port] = await job.waitFor({ output: /on (\\d+)\\n/ });
    await fetch("http://127.0.0.1:" + port);`;

  test.each([
    ["in a step", `await step("e2e", async () => { ${WORK} });`],
    ["outside any step", WORK],
  ])("%s", async (_where, source) => {
    const { stderr } = await run(await script(source));
    expect(stderr).toMatch(/exited with status 9\n.*db gone/s);
  });
});

import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parseAsString } from "curtaincall";
import { $, CommandError } from "curtaincall/script";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app, failure } from "../support/commands.ts";
import { compile, ownCopy } from "../support/packed.ts";
import {
  BUN,
  guardsOf,
  isAlive,
  must,
  pidsIn,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";
import { command, WAIT } from "../support/programs.ts";
import { bare, FORMS, sh, steady, wrapped } from "../support/scripts.ts";
import { expireWhen } from "../support/timeouts.ts";
import { as, USERS } from "../support/users.ts";

const SLEEPER = "(setsid sleep 600 & echo $! >> pids); echo $$ >> pids; echo ready; exec sleep 600";

describe.each(FORMS)("%s", (_form, script) => {
  const endings = [
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGHUP", 129],
    ["SIGKILL", 137],
  ];
  test.each(endings)(
    "%s ends the whole tree, and nothing after it starts",
    async (signal, status) => {
      const program =
        await script(`await $\`sh -c \${${JSON.stringify(SLEEPER)}}; touch rest\`.nothrow().catch(() => {});
      await $\`touch next\`;`);
      const { argv, ...options } = as(USERS.at(-1), program);
      const it = start(argv, options);
      await it.seen("ready");
      it.child.kill(signal);
      expect((await it.result).status).toBe(status);
      await until(() => guardsOf(it.child.pid).length === 0);
      expect([pidsIn(options.cwd).map(isAlive), readdirSync(options.cwd)]).toEqual([
        [false, false],
        ["pids"],
      ]);
    },
  );

  test.each([
    ["", 0],
    ["await $`false`;", 1],
    ["process.exit(4);", 4],
    ['throw new Error("bug");', 1],
  ])("a job ends with the script, after '%s'", async (end, status) => {
    const cwd = scratch();
    const it = start(
      await script(`await ${sh(SLEEPER)}.start().waitFor({ output: "ready" }); ${end}`),
      { cwd },
    );
    expect((await it.result).status).toBe(status);
    await until(() => guardsOf(it.child.pid).length === 0);
    expect(pidsIn(cwd).map(isAlive)).toEqual([false, false]);
  });

  test("a signal in a step runs what the step deferred, $ included", async () => {
    const it = start(
      await script(`await step("work", async ({ defer }) => {
      defer(() => ${sh("echo released")}); await ${sh("echo ready; exec sleep 600")}; }, { retry: 3 });`),
    );
    await it.seen("ready");
    it.child.kill();
    const { status, stdout, stderr } = await it.result;
    expect([status, stdout, steady(stderr)]).toEqual([
      143,
      "ready\nreleased\n",
      "▶ work\n■ work (cancelled after TIME)\n",
    ]);
  });

  test("a command that cleanup has no more time for says so", async () => {
    const it = start(
      await script(
        `await step("s", ({ defer }) => defer(() => ${sh("echo ready; exec sleep 600")}));`,
      ),
    );
    await it.seen("ready");
    it.child.kill();
    const { status, stderr } = await it.result;
    expect([status, stderr]).toEqual([
      143,
      expect.stringContaining("because cleanup ran out of time"),
    ]);
  });

  test("a failure names the command, its ending, its line and the stderr that was not shown", async () => {
    const { status, stderr } = await run(
      await script(`await ${sh("echo one >&2; echo two >&2; exit 7")}.text();`),
    );
    expect([status, steady(stderr)]).toEqual([
      7,
      `error: sh -c 'echo one >&2; echo two >&2; exit 7' exited with status 7\n  | one\n  | two\n  at app.ts:3\n`,
    ]);
  });

  test("a job that fails by itself ends the script with its status", async () => {
    const { status, stderr } = await run(
      await script(`${sh("exit 9")}.start(); await $\`sleep 600\`;`),
    );
    expect([status, stderr]).toEqual([
      9,
      expect.stringMatching(/^error: sh -c 'exit 9' exited with status 9\n {2}at [^\n]*\n$/),
    ]);
  });

  test("a job's failure counts although what it left behind holds its pipes", async () => {
    const source = `${sh("sleep 600 & exit 4")}.start(); await $\`sleep 600\`;`;
    expect((await run(await script(source))).status).toBe(4);
  });

  test("a command that fails in a function which nothing awaits is reported, with its status", async () => {
    const source = `(async () => { await ${sh("echo why >&2; exit 3")}.quiet(); })(); await $\`sleep 600\`;`;
    expect(await run(await script(source))).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("exited with status 3\n  | why\n"),
    });
  });

  test("any other stray rejection still fails the script", async () => {
    const source = 'await $`true`; Promise.reject(new Error("stray"));';
    expect(await run(await script(source))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("error: stray\n"),
    });
  });

  test("a reader that leaves ends parallel steps, which clean up", async () => {
    const cwd = scratch();
    const argv = await script(
      `await parallel({ a: ({ defer }) => { defer(() => $\`touch cleaned\`); return ${sh("while sleep .05; do echo x; done")}; } });`,
    );
    const result = await run(["bash", "-c", '"$@" | head -1; exit $PIPESTATUS', "-", ...argv], {
      cwd,
    });
    expect([result.status, result.stdout, readdirSync(cwd)]).toEqual([141, "[a] x\n", ["cleaned"]]);
    expect(result.stderr).not.toContain("EPIPE");
  });

  test("a second Ctrl-C skips the wait for a step's cleanup", async () => {
    const it = start(
      await script(`await step("s", ({ defer }) => {
        defer(() => Bun.sleep(4500).then(() => console.log("waited")));
        return ${sh("echo ready; exec sleep 600")};
      });`),
    );
    await it.seen("ready");
    it.child.kill("SIGINT");
    await it.seen("waiting for");
    it.child.kill("SIGINT");
    expect(await it.result).toMatchObject({ status: 130, stdout: "ready\n" });
  });

  test("Ctrl-C at a terminal stops the script, although its command is allowed to fail", async () => {
    const cwd = scratch();
    await using terminal = spawnTerminal(
      await script(`await ${sh("echo ready; exec sleep 600")}.nothrow(); await $\`touch next\`;`),
      { cwd },
    );
    await terminal.waitFor("ready");
    terminal.press("ctrl-c");
    expect([await terminal.exited, readdirSync(cwd)]).toEqual([130, []]);
  });

  test("an interactive command has the terminal and Ctrl-C", async () => {
    const talk = `trap 'echo caught' INT; test -t 1 && echo ask; until read -t 0.05 a; do :; done; echo "got $a"`;
    await using terminal = spawnTerminal(
      await script(
        `await $\`bash -c \${${JSON.stringify(talk)}}\`.interactive(); console.log("went on");`,
      ),
    );
    await terminal.waitFor("ask");
    terminal.press("ctrl-c");
    await terminal.waitFor("caught");
    terminal.type("x\r");
    await terminal.waitFor(/got x.*went on/s);
    expect(await terminal.exited).toBe(0);
  });

  test("a reader that leaves stops a command whose output is passed on", async () => {
    const argv = await script("await $`/usr/bin/yes`;");
    const { stdout } = await run(["sh", "-c", '"$@" | head -1', "sh", ...argv]);
    expect(stdout).toBe("y\n");
  });
});

test("after an interruption, $ runs in cleanup and in a deferred function, where a job is still alive", async () => {
  const it = start(
    await wrapped(
      `context.defer(() => ${sh("echo deferred")}); await ${sh("echo ready; exec sleep 600")};`,
      `setup: () => ({ job: $\`sleep 600\`.start() }),
    async cleanup({ state }) { await Bun.sleep(1); await $\`sh -c \${"kill -0 $0 && echo cleanup"} \${state.job.pid} | cat\`; },`,
    ),
  );
  await it.seen("ready");
  it.child.kill();
  expect(await it.result).toEqual({
    status: 143,
    stdout: "ready\ncleanup\ndeferred\n",
    stderr: "",
  });
});

test("a compiled binary runs lists, and the programs in them are themselves", async () => {
  const [, file] = await bare(`if (process.argv[2]) console.log("child", process.argv[2]);
    else await $\`\${process.execPath} \${"a b"} | cat && true\`;`);
  expect(await must([await compile(file)], { env: { PATH: "/usr/bin:/bin" } })).toBe("child a b\n");
});

test("a list obeys no .env or bunfig.toml of its folder, and its values are in no command line", async () => {
  const cwd = scratch({
    ".env": "A=env",
    "bunfig.toml": 'preload = ["./p.ts"]',
    "p.ts": 'console.log("preload")',
  });
  const secret = crypto.randomUUID();
  const seen =
    await $`echo "[$A]" && echo ${secret} | sh -c ${"cat >/dev/null; env; ps -eww -o args; echo parent $(ps -ww -o args= -p $PPID)"}`
      .cwd(cwd)
      .text();
  expect(seen).toStartWith("[]\n");
  expect(seen).toMatch(/^parent .* exec /m);
  expect(seen).not.toContain(secret);
});

describe.each([
  ["a plain command", (cwd) => $`sh -c ${SLEEPER}`.cwd(cwd)],
  ["a list", (cwd) => $`sh -c ${SLEEPER} | cat; touch rest`.cwd(cwd)],
])("%s", (_name, command) => {
  test("is ended by its signal, even after nothrow", async () => {
    const [cwd, stop] = [scratch(), new AbortController()];
    const error = failure(command(cwd).signal(stop.signal).nothrow().text());
    await until(() => pidsIn(cwd).length === 2);
    stop.abort("enough");
    expect([await error, pidsIn(cwd).map(isAlive), readdirSync(cwd)]).toEqual([
      "enough",
      [false, false],
      ["pids"],
    ]);
  });

  test("is ended by its timeout, even after nothrow", async () => {
    const cwd = scratch();
    using _ = expireWhen(321, () => pidsIn(cwd).length === 2);
    const error = await failure(command(cwd).timeout(321).nothrow().text());
    expect(error).toBeInstanceOf(CommandError);
    expect(error).toMatchObject({
      code: "COMMAND_FAILED",
      timedOut: true,
      signal: "SIGTERM",
      exitCode: 143,
      message: expect.stringContaining("timed out after 321ms"),
    });
    expect([pidsIn(cwd).map(isAlive), readdirSync(cwd)]).toEqual([[false, false], ["pids"]]);
  });

  test("yields lines while it runs, and ends when the loop is left", async () => {
    const cwd = scratch();
    for await (const line of command(cwd).lines()) if (line === "ready") break;
    expect([pidsIn(cwd).map(isAlive), readdirSync(cwd)]).toEqual([[false, false], ["pids"]]);
  });
});

test.each(["", " && true"])(
  "keepDaemons neither waits for a daemon nor ends it, even if it logs later (%p)",
  async (rest) => {
    const cwd = scratch();
    const daemon =
      "(until test -e go; do sleep .02; done; echo log; echo log >&2; touch alive) & seq 30000";
    const argv = await wrapped(
      `await $\`sh -c \${${JSON.stringify(daemon)}}${rest}\`.keepDaemons();`,
    );
    expect((await must(argv, { cwd })).split("\n").length).toBe(30_001);
    await Bun.write(join(cwd, "go"), "");
    await until(() => existsSync(join(cwd, "alive")));
  },
);

test("thousands of values reach the shell", async () => {
  const words = Array.from({ length: 3000 }, (_, at) => `file ${at}`);
  expect(await $`printf '%s\n' ${words} && true`.text()).toBe(`${words.join("\n")}\n`);
});

test.each(["#!/no/such/interpreter\n", "#!\n"])(
  "a file that cannot be executed gives the status that Bun's $ gives (%p)",
  async (text) => {
    const cwd = scratch({ broken: text });
    const statusIn = async (shell) => (await shell`./broken`.cwd(cwd).quiet().nothrow()).exitCode;
    expect([await statusIn($), await statusIn(Bun.$)]).toEqual([1, 1]);
  },
);

test("finished children hold no descriptors", async () => {
  const argv = await wrapped(`for (let count = 0; count < 400; count++) {
    await context.spawn(["true"], { stdin: Buffer.from("input") }).exited;
    if (count % 20 === 0) Bun.gc(true);
  }`);
  expect(await run(["sh", "-c", 'ulimit -n 100; exec "$@"', "sh", ...argv])).toMatchObject({
    status: 0,
    stderr: "",
  });
});

describe("Ctrl-C at a terminal", () => {
  const UNTIL_GO = "echo ready; until test -e go; do sleep .02; done; echo finished";

  test.each([
    ["a command", sh(`exec 3</dev/tty; ${UNTIL_GO}`)],
    ["a pipeline", `$\`sh -c \${${JSON.stringify(UNTIL_GO)}} | cat\``],
    ["a list", `$\`sh -c \${${JSON.stringify(UNTIL_GO)}} && true\``],
    ["a step", `step("s", () => ${sh(UNTIL_GO)})`],
  ])("spares %s that is cleaning up", async (_what, source) => {
    const cwd = scratch();
    await using terminal = spawnTerminal(await wrapped(`context.defer(() => ${source});`), { cwd });
    await terminal.waitFor("ready");
    terminal.press("ctrl-c");
    await terminal.waitFor("^C");
    await Bun.write(join(cwd, "go"), "");
    await terminal.waitFor("finished");
    expect(await terminal.exited).toBe(130);
  });

  test("leaves a job for the cleanup to use", async () => {
    const source = `const job = ${sh(UNTIL_GO)}.start();
      context.defer(async () => { await $\`touch go\`; console.log("job:", await job.exited); });
      await $\`sleep 600\`;`;
    await using terminal = spawnTerminal(await wrapped(source), { cwd: scratch() });
    await terminal.waitFor("ready");
    terminal.press("ctrl-c");
    await terminal.waitFor("job: 0");
    expect(await terminal.exited).toBe(130);
  });
});

test.each([
  [
    () => $`no-such-program x`,
    "'no-such-program x' failed: the program 'no-such-program' was not found, or is not executable",
  ],
  [
    () => $`true && no-such-program`,
    "'true && no-such-program' failed: the program 'no-such-program' was not found, or is not executable",
  ],
  [() => $`sh -c ${"kill -9 $$"}`, "sh -c 'kill -9 $$' was ended by SIGKILL"],
  [
    () => $`head -c 110000000 /dev/zero`,
    "'head -c 110000000 /dev/zero' wrote more than the 100 MiB that can be captured",
  ],
  [() => $`true`.cwd("/no/such"), "cannot start a child in '/no/such': there is no such folder"],
  [
    () => $`uname`.cwd("/etc/passwd"),
    "cannot start a child in '/etc/passwd': there is no such folder",
  ],
])("failure %# says what happened", async (command, message) => {
  expect((await failure(command().text())).message).toBe(message);
});

test("a secret is masked in the command and in its stderr", async () => {
  const result = await invoke(
    app({
      args: { token: parseAsString.secret() },
      run: ({ args }) => $`sh -c ${'echo "denied: $0" >&2; exit 1'} ${args.token}`.quiet(),
    }),
    ["--token", "it's s3cret"],
  );
  expect(result.stderr).toContain("  | denied: ***\n");
  expect(result.stderr + result.error.message + result.error.command).not.toContain("s3cret");
});

test("output that is only passed on arrives whole in constant memory, and is not kept", async () => {
  const argv = await bare(`const result = await $\`head -c 400000000 /dev/zero | cat\`;
    try { result.stdout; } catch (error) { console.warn(error.message); }
    console.warn(process.resourceUsage().maxRSS < 250_000);`);
  const { stdout, stderr } = await run(["sh", "-c", '"$@" | wc -c', "sh", ...argv]);
  expect([Number(stdout), stderr]).toEqual([
    4e8,
    expect.stringMatching(/passed on but not kept, since it is over 8 MiB\ntrue\n$/),
  ]);
});

test("invoke captures $, gives it its folder, variables and stdin, and keeps calls apart", async () => {
  const command = app({
    async run() {
      await $`echo $WHO`;
      await $`pwd`;
      await $`cat`;
      await $`sh -c ${"echo e >&2"}`;
    },
  });
  const call = (who, cwd) => invoke(command, [], { env: { WHO: who }, cwd, stdin: `in ${who}\n` });
  expect(await Promise.all([call("a", "/usr"), call("b", "/")])).toMatchObject([
    { exitCode: 0, stdout: "a\n/usr\nin a\n", stderr: "e\n" },
    { exitCode: 0, stdout: "b\n/\nin b\n", stderr: "e\n" },
  ]);
});

test("a script that has deleted node_modules still has steps, folders and commands", async () => {
  const { cwd } = await ownCopy({
    "app.ts": `import { $, step } from "curtaincall/script";
      await $\`rm -rf node_modules\`;
      await step("Install", async ({ tempDir }) => $\`cat < \${Buffer.from("done")} | cat > \${await tempDir()}/f\`);`,
  });
  await using terminal = spawnTerminal([BUN, "app.ts"], { cwd });
  expect([await terminal.exited, steady(terminal.text).trim().split(/\r?\n/)]).toEqual([
    0,
    ["▶ Install", "✓ Install (TIME)"],
  ]);
});

test.each([
  ["before", 'await context.tempDir(); const { $ } = await import("curtaincall/script");'],
  ["after", 'const { $ } = await import("curtaincall/script"); await context.tempDir();'],
])("$ shares its guard with a folder that was made %s its import", async (_when, source) => {
  const it = start(await command(`async run(context) { ${source} await $\`uname\`; ${WAIT} }`));
  await it.seen("ready");
  expect(guardsOf(it.child.pid).length).toBe(1);
  it.child.kill();
  expect((await it.result).status).toBe(143);
});

test("a script's errors are the core's by instanceof, although it has its own copy of them", async () => {
  const argv = await bare(`const error = await $\`false\`.catch((thrown) => thrown);
    console.log(error instanceof CliError, error instanceof UsageError, new CliError("") instanceof CommandError);`);
  expect(await must(argv)).toBe("true false false\n");
});

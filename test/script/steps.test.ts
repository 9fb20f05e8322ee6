import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Terminal } from "@xterm/headless";
import { CancelledError, CliError, parseAsString } from "curtaincall";
import { $, parallel, step, waitFor } from "curtaincall/script";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app, failure } from "../support/commands.ts";
import { packedFolder, typeCheck } from "../support/packed.ts";
import { BUN, freePort, isAlive, readOr, run, scratch, until } from "../support/processes.ts";
import { inRun, sh, steady, wrapped } from "../support/scripts.ts";
import { expireWhen } from "../support/timeouts.ts";

const SERVER = `Bun.serve({ hostname: "127.0.0.1", port: +process.argv[1], fetch({ url }) {
    if (url.endsWith("bad")) require("node:fs").appendFileSync("refusals", ".");
    return new Response("", { status: url.endsWith("bad") ? 503 : 200 }); } });
  await Bun.write("up", ""); console.log("listening")`;

test("a job can be waited for by port, url, file and output, and ends with its step", async () => {
  const [cwd, port] = [scratch(), freePort()];
  // By its third request, the wait has the answer to its first.
  using _ = expireWhen(7000, () => readOr(join(cwd, "refusals")).length >= 3);
  const result = await inRun(
    async () => {
      const pid = await step("serve", async () => {
        const job = $`${BUN} -e ${SERVER} ${port}`.start();
        await Promise.all([
          job.waitFor({ port }),
          job.waitFor({ url: `http://127.0.0.1:${port}` }),
          waitFor({ file: "up" }),
          job.waitFor({ output: /listen\w+/ }),
        ]);
        console.log(
          (await failure(waitFor({ url: `http://127.0.0.1:${port}/bad` }, { timeout: 7000 })))
            .message,
        );
        return job.pid;
      });
      console.log(isAlive(pid));
    },
    { cwd },
  );
  expect(result).toMatchObject({
    exitCode: 0,
    stdout: `listening\nhttp://127.0.0.1:${port}/bad was not ready after 7s (HTTP 503)\nfalse\n`,
  });
});

test.each([0, 3])(
  "a job's waitFor fails at once, with its last output, when it exits with %d",
  async (status) => {
    const port = freePort();
    const result = await inRun(() =>
      $`sh -c ${`echo in use; exit ${status}`}`
        .quiet()
        .start()
        .waitFor({ port }, { timeout: 600_000 }),
    );
    expect(result).toMatchObject({
      exitCode: status || 1,
      stderr: `error: sh -c 'echo in use; exit ${status}' exited with status ${status} before port ${port} of localhost was ready\n  | in use\n`,
    });
  },
);

test("a job that is stopped or disposed of is no failure, and one that is awaited fails only its awaiter", async () => {
  const result = await inRun(async () => {
    const job = $`sleep 600`.start();
    await job.stop();
    let pid = 0;
    {
      await using other = $`sleep 600`.start();
      pid = other.pid;
    }
    console.log(await job.exited, isAlive(pid), (await failure($`false`.start().exited)).exitCode);
  });
  expect(result).toMatchObject({ exitCode: 0, stdout: "143 false 1\n", stderr: "" });
});

test.each([{}, { port: 0 }, { port: "80" }, { url: "localhost:80" }])(
  "waitFor(%j) is refused",
  async (target) => {
    expect((await failure(waitFor(target))).message).toContain("waitFor() needs");
  },
);

test.each([
  ["a failure", () => $`false`, "'false' exited with status 1"],
  ["a timeout", () => new Promise(() => {}), "the step 'flaky' timed out after 300ms"],
  ["a job's failure", () => $`false`.start() && $`sleep 600`, "'false' exited with status 1"],
])("after %s, all that the attempt made is gone before the next", async (_name, fail, reason) => {
  const made = {};
  const result = await inRun(
    async () => {
      const value = await step(
        "flaky",
        async ({ attempt, tempDir, spawn, defer, signal }) => {
          if (attempt > 1)
            return [
              made.signal.aborted,
              existsSync(made.folder),
              made.pids.some(isAlive),
              made.isReleased,
            ];
          Object.assign(made, {
            signal,
            folder: await tempDir(),
            pids: [spawn(["sleep", "600"]).pid, $`sleep 600`.start().pid],
          });
          defer(() => Object.assign(made, { isReleased: true }));
          await fail();
        },
        { retry: 1, timeout: reason.includes("timed") ? 300 : undefined },
      );
      console.log(...value);
    },
    { shutdown: { grace: 0 } },
  );
  expect(result).toMatchObject({
    exitCode: 0,
    stdout: "true false false true\n",
    stderr: steady(`▶ flaky\n↻ flaky (attempt 2 of 2, after: ${reason})\n✓ flaky (0s)\n`),
  });
});

test("code that outlives its timed-out attempt starts no more commands", async () => {
  const cwd = scratch();
  const late = Promise.withResolvers();
  const result = await inRun(
    async () => {
      const gate = Promise.withResolvers();
      await step("slow", () => gate.promise.then(() => $`touch late`).finally(late.resolve), {
        timeout: 1,
      }).catch(gate.resolve);
      await late.promise;
    },
    { cwd, shutdown: { grace: 0 } },
  );
  expect([result.exitCode, readdirSync(cwd)]).toEqual([0, []]);
});

test.each([
  ["a cancellation", () => Promise.reject(new CancelledError()), 130],
  ["an exit", () => process.exit(5), 5],
  [
    "a failed cleanup",
    ({ defer }) => defer(() => Promise.reject(new CliError("stuck", { exitCode: 6 }))),
    6,
  ],
])("%s is not retried", async (_name, work, exitCode) => {
  let attempts = 0;
  const result = await inRun(() =>
    step("once", (context) => ++attempts && work(context), { retry: 2 }),
  );
  expect([result.exitCode, attempts]).toEqual([exitCode, 1]);
});

describe("an inner step's failed cleanup", () => {
  const locked = (work) =>
    step("inner", ({ defer }) => {
      defer(() => Promise.reject(new Error("unlock failed")));
      return work();
    });

  test.each([
    ["succeeded", () => {}, undefined],
    ["timed out", () => $`sleep 600`, 100],
  ])(
    "is reported, and not retried, when the outer one's work has %s",
    async (_how, work, timeout) => {
      let attempts = 0;
      const outer = () => {
        attempts++;
        return locked(work);
      };
      const result = await inRun(() => step("outer", outer, { retry: 1, timeout }));
      expect([result.exitCode, attempts, result.stderr.match(/unlock failed/g).length]).toEqual([
        1, 1, 1,
      ]);
    },
  );

  test("is reported when a sibling's failure has cancelled it", async () => {
    const result = await inRun(() =>
      parallel({ a: () => $`sh -c "exit 2"`, b: () => locked(() => $`sleep 600`) }),
    );
    expect(result).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("unlock failed") });
  });
});

test("a server that a finished step has left can still run commands", async () => {
  const result = await inRun(async () => {
    const fetch = async () => new Response(await $`sh -c "sleep .1; echo served"`.text());
    using server = await step("start", () => Bun.serve({ hostname: "127.0.0.1", port: 0, fetch }));
    console.write(await (await globalThis.fetch(server.url)).text());
  });
  expect(result).toMatchObject({ exitCode: 0, stdout: "served\n" });
});

test("parallel gives values by name, and every line is whole and named", async () => {
  const half = (word) =>
    `printf ${word}; touch ${word}; until test -e a -a -e b; do sleep 0.01; done; echo ${word}`;
  const cwd = scratch();
  const argv = await wrapped(`console.log(JSON.stringify(await parallel({
    first: async () => { await ${sh(half("a"))}; console.log("log", { n: 1 }); process.stdout.write("no end"); return 1; },
    second: async ({ spawn }) => { await spawn(["sh", "-c", ${JSON.stringify(half("b"))}]).exited; await step("inner", () => console.error("x\\ny")); return "two"; },
  })));`);
  const { stdout, stderr } = await run(argv, { cwd });
  const sorted = (text) => steady(text).trimEnd().split("\n").sort();
  expect(sorted(stdout)).toEqual(
    [
      "[first] aa",
      "[first] log {",
      "[first]   n: 1,",
      "[first] }",
      "[first] no end",
      "[second] bb",
      '{"first":1,"second":"two"}',
    ].sort(),
  );
  expect(sorted(stderr)).toEqual(
    [
      "▶ first",
      "▶ second",
      "▶ second › inner",
      "[second] x",
      "[second] y",
      "✓ first (TIME)",
      "✓ second (TIME)",
      "✓ second › inner (TIME)",
    ].sort(),
  );
});

test("the first failure cancels the others, waits for their cleanup, and starts no more", async () => {
  const result = await inRun(async () => {
    const up = Promise.withResolvers();
    await parallel(
      {
        slow: ({ defer }) =>
          [defer(() => $`sh -c ${"echo cleaned"}`), up.resolve(), $`sleep 600`][2],
        bad: () => up.promise.then(() => $`exit 4`),
        queued: () => console.log("started"),
      },
      { limit: 2 },
    ).finally(() => console.log("after"));
  });
  expect(result).toMatchObject({
    exitCode: 4,
    stdout: "[slow] cleaned\nafter\n",
    stderr:
      "▶ slow\n▶ bad\n✗ bad (TIME)\n■ slow (cancelled after TIME)\nerror: 'exit 4' exited with status 4\n  in the step 'bad'\n",
  });
});

test("with keepGoing all finish, and every failure is reported", async () => {
  const result = await inRun(() =>
    parallel(
      { a: () => $`exit 3`, b: () => $`echo fine`, c: () => $`cat nope`.quiet() },
      { keepGoing: true, limit: 1 },
    ),
  );
  expect(result).toMatchObject({ exitCode: 3, stdout: "[b] fine\n" });
  expect(result.stderr).toMatch(
    /error: 2 steps failed: a, c\n {2}caused by: 'exit 3' exited with status 3\n {2}in the step 'a'\n {2}caused by: 'cat nope' .*\n {2}\| .*No such file.*\n {2}in the step 'c'\n$/,
  );
});

test("values are typed", async () => {
  const cwd = await packedFolder({
    "types.ts": `import { $, type Job, parallel, step } from "curtaincall/script";
    const all = await parallel({ n: async () => 1, text: () => $\`a\`.text(), result: ({ attempt }) => $\`a \${attempt}\` });
    all satisfies { n: number; text: string; result: { exitCode: number } };
    // @ts-expect-error: there is no such step
    all.other;
    (await step("a", ({ tempDir }) => tempDir())) satisfies string;
    (await $\`a\`.json<{ a: 1 }>()).a satisfies 1;
    $\`a\`.timeout(1).nothrow().start() satisfies Job;`,
  });
  expect(await typeCheck(cwd)).toEqual({ status: 0, output: "" });
});

const EVIL = "a\n::error::forged ##[error]%0A,\r\x1b[0Ksection_end:1:x";

describe("on GitHub Actions", () => {
  const env = { GITHUB_ACTIONS: "true" };

  test("steps are groups, and a failure is an annotation and a report outside its group", async () => {
    const argv = await wrapped(`await step("One", () => step("Inner", () => {}));
      await step("Two", () => ${sh("echo why >&2; exit 2")});`);
    const { stderr } = await run(argv, { env: { ...env, GITHUB_WORKSPACE: join(argv[1], "..") } });
    const message = "sh -c 'echo why >&2; exit 2' exited with status 2";
    expect(steady(stderr).split("\n")).toEqual([
      "::group::One",
      "▶ Inner",
      "✓ Inner (TIME)",
      "::endgroup::",
      "✓ One (TIME)",
      "::group::Two",
      "why",
      "::endgroup::",
      "✗ Two (TIME)",
      `::error file=app.ts,line=4,title=Two::${message}`,
      `error: ${message}`,
      "  | why",
      "  in the step 'Two'",
      "  at app.ts:4",
      "",
    ]);
  });

  test("parallel is one group, since groups cannot overlap", async () => {
    const { stderr } = await inRun(() => parallel({ a() {}, b() {} }), { env });
    expect(stderr.match(/^::.*/gm)).toEqual(["::group::a, b", "::endgroup::"]);
  });

  test("secrets are masked, line by line, before any hook can print them", async () => {
    const command = app({
      args: { key: parseAsString.secret().withEnv("KEY") },
      run: () => console.warn("hook"),
    });
    const { stderr } = await invoke(command, [], { env: { ...env, KEY: "100%sure\nsecond line" } });
    expect(stderr.split("\n")).toEqual(
      expect.arrayContaining(["::add-mask::100%25sure", "::add-mask::second line"]),
    );
    expect(stderr).toMatch(/^(::add-mask::.*\n)+hook\n$/);
  });

  test("no name, value or message forges a command", async () => {
    const { stderr } = await inRun(
      async () => {
        await parallel({ [EVIL]() {} });
        await step(EVIL, () => $`sh -c ${'echo "$0" >&2; exit 1'} ${EVIL}`.quiet(), {
          retry: 1,
        }).catch(() => {});
        await step(EVIL, () => Promise.reject(new Error(EVIL)));
      },
      { env },
    );
    const lines = stderr.split(/[\r\n]/);
    const commands = lines.flatMap((line) => /^\s*::([\w-]+)/.exec(line)?.[1] ?? []);
    expect(commands).toEqual([
      "group",
      "endgroup",
      "group",
      "endgroup",
      "error",
      "group",
      "endgroup",
      "error",
    ]);
    expect(lines.filter((line) => !line.startsWith("::") && line.includes("##["))).toEqual([]);
  });
});

test("on GitLab steps are sections, and no name forges one", async () => {
  const { stderr } = await inRun(() => step(EVIL, () => console.warn("inside")), {
    env: { GITLAB_CI: "true" },
  });
  const [first, inside, last, ...rest] = stderr.replaceAll("\x1b", "ESC").split("\n");
  const [, id] = /^ESC\[0Ksection_start:\d+:([\w.-]+)\rESC\[0Ka\\n[^\r]*$/.exec(first);
  expect([inside, last.replace(/:\d+:/, ":T:")]).toEqual([
    "inside",
    `ESC[0Ksection_end:T:${id}\rESC[0K`,
  ]);
  expect(rest.join()).not.toMatch(/ESC|\r/);
});

test("at a terminal a step is a live line, and then its result under its output", async () => {
  const cwd = scratch();
  const gate = sh("echo out; until test -e go; do sleep 0.01; done");
  await using terminal = spawnTerminal(
    await wrapped(
      `await step("Build", () => ${gate}); await parallel({ a: () => console.log("x") });`,
    ),
    { cwd },
  );
  const screen = async () => {
    const emulator = new Terminal({ allowProposedApi: true });
    await new Promise((resolve) => emulator.write(terminal.output, resolve));
    const rows = Array.from({ length: 24 }, (_, row) =>
      emulator.buffer.active.getLine(row).translateToString(true),
    );
    return steady(rows.join("\n").trimEnd());
  };
  await until(
    async () => /^▶ Build\nout\n[◒◐◓◑] Build$/.test(await screen()),
    () => JSON.stringify(terminal.output),
  );
  await Bun.write(join(cwd, "go"), "");
  await terminal.exited;
  expect(await screen()).toBe("▶ Build\nout\n✓ Build (TIME)\n[a] x\n✓ a (TIME)");
});

test.each([
  ['step("s", () => $`sleep 600`);', 143, "nothing waited for it"],
  ["$`sleep 600`.text();", 143, "nothing waited for it"],
  [
    'step("s", () => new Promise(() => {}));',
    1,
    "the step 's' was not awaited, and had not finished",
  ],
])(
  "the forgotten await of %s fails the run, with the kit's own report",
  async (code, status, message) => {
    const result = await run(await wrapped(code));
    expect([result.status, result.stderr.match(/^error: .*/gm)]).toEqual([
      status,
      [expect.stringContaining(message)],
    ]);
  },
);

test("in parallel, lines stay whole when stdout and stderr are one pipe that is often full", async () => {
  const long = "7".repeat(9000);
  const argv = await wrapped(`await parallel({
    out: () => $\`/usr/bin/seq 30000\`,
    err: () => ${sh("seq 30000 >&2")},
    long: () => $\`/usr/bin/yes ${long} | head -20\`,
    async own() {
      for (let n = 0; n < 20; n++, await Bun.sleep(0)) process.stderr.write("12345\\n".repeat(1000));
    },
  });`);
  // The shell's `read` takes one byte at a time.
  const slowly = `"$@" 2>&1 | while IFS= read -r line; do printf '%s\\n' "$line"; done`;
  const lines = (await run(["sh", "-c", slowly, "sh", ...argv])).stdout.trimEnd().split("\n");
  expect(lines.filter((line) => !/^(\[\w+\] \d+|▶ \w+|✓ \w+ \(.*\))$/.test(line))).toEqual([]);
  expect(lines.length).toBe(30_000 + 30_000 + 20 + 20_000 + 8);
});

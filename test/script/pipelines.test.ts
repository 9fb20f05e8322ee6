import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { $, step } from "curtaincall/script";
import { invoke } from "curtaincall/testing";
import { app, failure } from "../support/commands.ts";
import {
  guardsOf,
  isAlive,
  must,
  pidsIn,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";
import { bare, FORMS } from "../support/scripts.ts";
import { as, USERS } from "../support/users.ts";

// Pipelines of plain words, whose programs are started with no shell.

const STAGE = "(setsid sleep 600 & echo $! >> pids); echo $$ >> pids; exec sleep 600";
const NONE_ALIVE = [false, false, false, false];

test.each([
  ["programs", (parent) => $`uname | sh -c ${parent}`],
  ["echo and a program", (parent) => $`echo a | sh -c ${parent}`],
  ["ls and a program", (parent) => $`ls / | sh -c ${parent}`],
])("a pipeline of %s has no shell", async (_what, command) => {
  expect(await command("echo $PPID").text()).toBe(`${process.pid}\n`);
});

describe.each(FORMS)("%s", (_form, script) => {
  test.each([
    ["SIGINT", 130],
    ["SIGTERM", 143],
    ["SIGKILL", 137],
  ])("%s ends every stage, and what each has started", async (signal, status) => {
    const program = await script(`const stage = ${JSON.stringify(STAGE)};
      await $\`echo a | sh -c \${stage} | sh -c \${stage}\`.nothrow().catch(() => {}); await $\`touch next\`;`);
    const { argv, ...options } = as(USERS.at(-1), program);
    const it = start(argv, options);
    await until(() => pidsIn(options.cwd).length === 4);
    it.child.kill(signal);
    expect((await it.result).status).toBe(status);
    await until(() => guardsOf(it.child.pid).length === 0);
    expect([pidsIn(options.cwd).map(isAlive), readdirSync(options.cwd)]).toEqual([
      NONE_ALIVE,
      ["pids"],
    ]);
  });

  test("a stage that is ended never sees the end of its input", async () => {
    const cwd = scratch();
    const upload = "read line; echo $line; cat; echo > complete";
    const it = start(
      await script(
        `await $\`sh -c \${"echo ready; exec sleep 600"} | sh -c \${${JSON.stringify(upload)}}\`;`,
      ),
      { cwd },
    );
    await it.seen("ready");
    it.child.kill();
    await it.result;
    await until(() => guardsOf(it.child.pid).length === 0);
    expect(readdirSync(cwd)).toEqual([]);
  });
});

test("its signal ends every stage", async () => {
  const [cwd, stop] = [scratch(), new AbortController()];
  const error = failure($`sh -c ${STAGE} | sh -c ${STAGE}`.cwd(cwd).signal(stop.signal).text());
  await until(() => pidsIn(cwd).length === 4);
  stop.abort("enough");
  expect([await error, pidsIn(cwd).map(isAlive)]).toEqual(["enough", NONE_ALIVE]);
});

test("it lasts until every stage has exited, so a timeout counts after the last has", async () => {
  const error = await failure($`sh -c ${"exec sleep 600 2>&-"} | uname`.timeout(100).text());
  expect(error.timedOut).toBe(true);
});

test("a stage whose reader has left stops, without a word", async () => {
  const { stdout, stderr } = await $`/usr/bin/yes | head -1`.quiet();
  expect([`${stdout}`, `${stderr}`]).toEqual(["y\n", ""]);
});

test("a builtin's output may be larger than a pipe, read or not", async () => {
  const large = "x".repeat(3e6);
  expect(await $`echo ${large} | wc -c`.text()).toBe("3000001\n");
  expect(await $`echo ${large} | head -c 1`.text()).toBe("x");
});

test("a failure shows the stderr of every stage", async () => {
  const error = await failure(
    $`sh -c ${"echo one >&2"} | sh -c ${"cat; echo two >&2; exit 3"}`.quiet(),
  );
  expect([error.exitCode, `${error.stderr}`.split("\n").sort()]).toEqual([3, ["", "one", "two"]]);
});

test("a stage that cannot be executed fails as in Bun's $, and the others run once", async () => {
  const observe = async (shell) => {
    const cwd = scratch({ broken: "#!/no/such/interpreter\n" });
    chmodSync(join(cwd, "broken"), 0o755);
    const once = ["sh", "-c", "echo ran >> log"];
    const { exitCode, stderr } = await shell`${once} | ./broken`.cwd(cwd).quiet().nothrow();
    return [exitCode, `${stderr}`.replace(cwd, ""), readOr(join(cwd, "log"))];
  };
  expect(await observe($)).toEqual(await observe(Bun.$));
});

test("a stage that the system refuses ends those before it", async () => {
  const cwd = scratch();
  const marker = `600.${process.pid}`;
  const error = await failure($`sleep ${marker} | cat ${"x".repeat(1e7)}`.cwd(cwd).text());
  expect(error.code).toBe("E2BIG");
  await until(async () => (await run(["pgrep", "-f", `sleep ${marker}`])).status === 1);
});

test.each([
  ["a builtin", () => $`echo a | sleep 600`],
  ["a blob", () => $`sleep 600 < ${new Blob(["a"])}`],
])("a step that ends while %s is on its way starts nothing more", async (_what, command) => {
  let result = null;
  const run = () =>
    step("s", () => {
      result = failure(command().run());
    });
  await invoke(app({ run }), []);
  expect((await result).message).toContain("sleep 600");
});

test("finished pipelines hold no descriptors", async () => {
  const argv = await bare(
    `for (let count = 0; count < 100; count++) await $\`echo a | cat | cat\`.text();`,
  );
  expect(await must(["sh", "-c", 'ulimit -n 100; exec "$@"', "sh", ...argv])).toBe("");
});

test("invoke gives the first stage its stdin, and captures the last", async () => {
  const result = await invoke(app({ run: () => $`cat | tr a b` }), [], { stdin: "a\n" });
  expect(result).toMatchObject({ exitCode: 0, stdout: "b\n" });
});

test("with no way to call the C library, the shell runs it", async () => {
  const argv = await bare("await $`echo a | tr a b`; await $`uname -s`;");
  expect(await must(argv, { env: { BUN_JSC_useJIT: "0" } })).toBe("b\nLinux\n");
});

test("a script that has used up its descriptors still has its trees ended", async () => {
  const cwd = scratch();
  const argv = await bare(`import { openSync } from "node:fs";
    const stop = new AbortController();
    const command = $\`sh -c \${${JSON.stringify(STAGE)}} | cat\`.signal(stop.signal).catch((reason) => reason);
    while ((await Bun.file("pids").text().catch(() => "")).split("\\n").length < 3) await Bun.sleep(2);
    const rest = await Promise.race(Array.from({ length: 40 }, () => $\`sleep 600 | cat | cat\`.signal(stop.signal).catch(({ code }) => code)));
    try { for (;;) openSync("/dev/null"); } catch {}
    stop.abort("stopped");
    console.log(rest, await command);`);
  const result = await run(["sh", "-c", 'ulimit -n 64; exec "$@"', "sh", ...argv], { cwd });
  expect([result, pidsIn(cwd).map(isAlive)]).toEqual([
    { status: 0, stdout: "EMFILE stopped\n", stderr: "" },
    [false, false],
  ]);
});

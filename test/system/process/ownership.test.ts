import { describe, expect, test } from "bun:test";
import { BUN, run, scratch, start } from "../../support/processes.ts";
import { command, program, WAIT } from "../../support/programs.ts";

/** Source text for `look()`, which gives all that the threads of a process share. */
const LOOK = `const read = (name) => require("node:fs").readFileSync("/proc/self/" + name, "utf8");
  const look = () => [...read("status").match(/^Sig(Ign|Cgt):.*/gm), read("limits")].join();`;

/** Source text that starts `work.ts` in a Worker, and waits for its message. */
const WORKER = `const worker = new Worker(import.meta.dir + "/work.ts");
  await new Promise((resolve) => (worker.onmessage = resolve));`;
const IMPORTS = `import { defineCommand, runMain } from "curtaincall";
  import { $, step } from "curtaincall/script";`;

describe.each([
  ["a command", "await $`sleep 0`;"],
  ["a step", 'await step("Work", ({ tempDir }) => tempDir());'],
  [
    "runMain",
    'await runMain(defineCommand({ meta: { name: "w" }, run() {}, cleanup() {} }), { argv: [] });',
  ],
])("%s in a Worker", (_what, source) => {
  // The kit tidies up in timers, so the Worker reports only once it has nothing left to do.
  const files = { "work.ts": `${IMPORTS} ${source} process.on("exit", () => postMessage(0));` };

  test.each([
    ["SIGTERM", 143],
    ["SIGINT", 130],
  ])("leaves the main thread its cleanup on %s", async (signal, status) => {
    const argv = await program(
      `${LOOK} await runMain(defineCommand({ meta: { name: "app" }, shutdown: { grace: 0 },
        async run() { const before = look(); ${WORKER} console.log(before === look()); ${WAIT} },
        cleanup: () => console.log("cleaned") }));`,
      files,
    );
    const it = start(argv);
    await it.seen("ready");
    it.child.kill(signal);
    expect(await it.result).toMatchObject({ status, stdout: "true\ncleaned\n" });
  });
});

test("a Worker's children get their own mark, and the process never has it", async () => {
  const argv = await program(`${WORKER} worker.terminate();`, {
    "work.ts": `${IMPORTS} ${LOOK}
      const { spawn } = Bun, seen = new Set([look()]);
      Bun.spawn = (...args) => (seen.add(look()), spawn(...args));
      await using job = $\`sleep 1000\`.start();
      const limits = await Bun.file("/proc/" + job.pid + "/limits").text();
      console.log(seen.size, /^Max file locks +4\\d{18} /m.test(limits));
      postMessage(0);`,
  });
  expect(await run(argv)).toMatchObject({ status: 0, stdout: "1 true\n" });
});

describe.each([[{}], [{ BUN_JSC_useJIT: "0" }]])("with the variables %j", (env) => {
  test.each([
    ["a hook", "run() {}", []],
    ["cleanup", "run() {}, cleanup() {}", []],
    ["--version", 'meta: { name: "app", version: "1.0.0" }, run() {}', ["--version"]],
  ])("SIGPIPE is harmless at once after %s, and later", async (_what, fields, words) => {
    const hit = 'process.kill(process.pid, "SIGPIPE");';
    const argv = await command(fields, {
      after: `for (let turn = 0; turn < 20; turn++) { ${hit} await Bun.sleep(1); } console.warn("alive");`,
    });
    expect(await run([...argv, ...words], { env })).toMatchObject({ status: 0, stderr: "alive\n" });
  });

  test("with reraise, a closed pipe still ends the program by SIGPIPE", async () => {
    const argv = await command(
      'shutdown: { reraise: true }, async run() { for (;;) await Bun.sleep(+process.stdout.write("y\\n")); }',
    );
    const parent = `const child = require("node:child_process").spawn(process.execPath, ${JSON.stringify(argv.slice(1))});
      child.stdout.once("data", () => child.stdout.destroy());
      child.on("exit", (_, signal) => console.log(signal));`;
    expect((await run([BUN, "-e", parent], { env, cwd: scratch() })).stdout).toBe("SIGPIPE\n");
  });
});

test.each([
  ["no cleanup", "run() {}"],
  ["a child", 'run: ({ spawn }) => spawn(["true"]).exited'],
  ["all children", 'shutdown: { children: "all" }, run() {}'],
])(
  "a run with %s leaves the dispositions, limits and variables as they were",
  async (_, fields) => {
    const argv = await command(fields, {
      before: `${LOOK} const all = () => look() + Object.keys(process.env) + process.listenerCount("SIGPIPE");
      Bun.spawnSync(["true"]); const before = all();`,
      after: "console.log(before === all() || [before, all()]);",
    });
    expect((await run(argv)).stdout).toBe("true\n");
  },
);

import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import os, { homedir } from "node:os";
import { exit } from "node:process";
import { CancelledError, parseAsInteger, parseAsString } from "curtaincall";
import { confirm, select, spinner, text } from "curtaincall/prompts";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app, failure } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";

test("captures every way of writing, children included", async () => {
  const result = await invoke(
    app({
      async run({ spawn, deferCommand }) {
        console.log("log", { a: 1 });
        console.error("error");
        process.stdout.write(Buffer.from("é\n"));
        await new Promise((resolve) => process.stderr.write("write\n", resolve));
        await Bun.write(Bun.stdout, "bun\n");
        spinner().start("spin");
        await spawn(["echo", "child"]).exited;
        deferCommand(["echo", "deferred"]);
      },
    }),
  );
  expect(result).toEqual({
    exitCode: 0,
    stdout: "log {\n  a: 1,\n}\né\nbun\nchild\n",
    stderr: "error\nwrite\nspin\ndeferred\n",
    error: undefined,
  });
});

test("overlapping calls keep their own output, env, cwd, stdin and status", async () => {
  const everyone = Promise.withResolvers();
  let arrived = 0;
  const command = app({
    args: { code: parseAsInteger.withEnv("CODE") },
    async run({ args }) {
      process.exitCode = args.code;
      if (++arrived === 3) everyone.resolve();
      await everyone.promise;
      console.log(
        process.env.CODE,
        process.cwd(),
        await Bun.stdin.text(),
        `${await Array.fromAsync(process.stdin)}`,
      );
    },
  });
  const folders = [scratch(), scratch(), scratch()];
  const results = await Promise.all(
    folders.map((cwd, n) => invoke(command, [], { cwd, env: { CODE: `${n}` }, stdin: `in${n}` })),
  );
  expect(results).toMatchObject(
    folders.map((cwd, n) => ({ exitCode: n, stdout: `${n} ${cwd} in${n} in${n}\n` })),
  );
  expect([process.exitCode ?? 0, process.env.CODE]).toEqual([0, undefined]);
});

test("process.exit ends only the run, even from a timer", async () => {
  expect((await invoke(app({ run: () => process.exit(3) }))).exitCode).toBe(3);
  expect((await invoke(app({ run: () => exit(5) }))).exitCode).toBe(5);
  const run = () => new Promise(() => setTimeout(() => process.exit(4)));
  expect((await invoke(app({ run }), [], { shutdown: { grace: 0 } })).exitCode).toBe(4);
  expect(process.exitCode ?? 0).toBe(0);
});

test.each([
  [undefined, 130],
  ["SIGTERM", 143],
])("an abort with reason %p interrupts the run", async (reason, exitCode) => {
  const stop = new AbortController();
  const command = app({
    run: () => stop.abort(reason),
    cleanup: ({ outcome }) => console.log(outcome.kind),
  });
  expect(await invoke(command, [], { signal: stop.signal })).toMatchObject({
    exitCode,
    stdout: "signal\n",
  });
});

const asking = app({
  args: { name: parseAsString.withPrompt("Name?") },
  async run({ args }) {
    const age = await text({
      message: "Age?",
      validate: (value) => (Number(value) ? undefined : "a number, please"),
    });
    console.log(args.name, age, await select({ message: "Pick?", options: [{ value: 1 }] }));
  },
});

test.each([
  [["a", "x", "5", 1], { stdout: "a 5 1\n", stderr: expect.stringContaining("a number, please") }],
  [{ "Pick?": 1, "Age?": "5", "Name?": "a" }, { stdout: "a 5 1\n" }],
  [
    ["a"],
    { exitCode: 1, stderr: expect.stringContaining('no scripted answer is left for "Age?"') },
  ],
  [["a", "5", 2], { exitCode: 1, stderr: expect.stringContaining("not among the options") }],
  [["a", new CancelledError()], { exitCode: 130 }],
])("scripted answers %j", async (answers, expected) => {
  expect(await invoke(asking, [], { answers })).toMatchObject(expected);
});

test("a wait that cannot succeed fails with the output so far", async () => {
  await using terminal = spawnTerminal(["sh", "-c", "echo hello; read line"]);
  await terminal.waitFor("hello");
  expect((await failure(terminal.waitFor("hello", 0))).message).toMatch(/^0 ms passed.*hello\n$/s);
  terminal.press("enter");
  expect((await failure(terminal.waitFor("never"))).message).toStartWith("The program ended");
  expect(() => terminal.press("nonsense")).toThrow("unknown key");
});

test("a scripted answer has the type that its widget gives", async () => {
  const run = async () =>
    console.log(JSON.stringify([await confirm({ message: "?" }), await text({ message: "?" })]));
  expect((await invoke(app({ run }), [], { answers: ["no", 5] })).stdout).toBe('[false,"5"]\n');
  expect((await invoke(app({ run }), [], { answers: ["maybe"] })).stderr).toContain(
    "not yes or no",
  );
});

test("os.homedir() follows HOME, and is otherwise an empty folder that goes with the run", async () => {
  const real = homedir();
  const command = app({
    run: () => console.log([homedir(), os.homedir(), require("node:os").homedir()].join()),
  });
  expect((await invoke(command, [], { env: { HOME: "/a" } })).stdout).toBe("/a,/a,/a\n");
  const login = app({ output: true, run: () => Bun.write(`${homedir()}/token`, "").then(homedir) });
  const { result } = await invoke(login);
  expect([result.includes("curtaincall-"), existsSync(result), homedir()]).toEqual([
    true,
    false,
    real,
  ]);
});

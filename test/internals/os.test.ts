import { expect, test } from "bun:test";
import { run } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { bare, sh } from "../support/scripts.ts";

// Each program first changes a behaviour that Bun does not document.

/** Source text that replaces `Bun.FFI.dlopen`, and leaves `bun:ffi` working. */
const withDlopen = (replacement) =>
  `process.getBuiltinModule("bun:ffi"); const { dlopen } = Bun.FFI; Bun.FFI.dlopen = ${replacement};`;

test.each([
  ["throws", '() => { throw new TypeError("changed"); }'],
  ["gives another shape", "(...args) => ({ symbols: { all: dlopen(...args).symbols } })"],
  [
    "leaves the conversion of strings to bun:ffi",
    `(name, functions) => dlopen(name, Object.fromEntries(Object.entries(functions).map(([key, { args, returns }]) =>
      [key, { args: args?.map((type) => (type === "cstring" ? "ptr" : type)), returns }])))`,
  ],
])("a job still gets a real pipe, if Bun.FFI.dlopen %s", async (_change, replacement) => {
  const script = `${withDlopen(replacement)} await ${sh("test -p /dev/stdout && echo pipe")}.start().exited;`;
  expect(await run(await bare(script))).toEqual({ status: 0, stdout: "pipe\n", stderr: "" });
});

test("commands run without any way to the C library", async () => {
  const script = `Bun.FFI.dlopen = undefined; const { getBuiltinModule } = process;
    process.getBuiltinModule = (name) => { if (name === "bun:ffi") throw new Error("gone"); return getBuiltinModule(name); };
    await $\`printf a | cat\`;`;
  expect(await run(await bare(script))).toEqual({ status: 0, stdout: "a", stderr: "" });
});

const SIZE = 3_000_000;

test.each([
  [
    "has no sink",
    `const { getOwnPropertySymbols } = Object;
    Object.getOwnPropertySymbols = (it) => getOwnPropertySymbols(it).filter((key) => key.description !== "kWriteStreamFastPath");`,
  ],
  [
    "buffers in front of its sink",
    `const real = process.stdout, { Writable } = require("node:stream");
    const write = (chunk, _encoding, done) => setTimeout(() => (real.write(chunk), done()), 50);
    const stream = new Writable({ write, final: (done) => real.end(done) });
    stream[Symbol("kWriteStreamFastPath")] = { flush: () => 0 };
    Object.defineProperty(process, "stdout", { value: stream });`,
  ],
])("a failed run delivers all of its output, if stdout %s", async (_change, before) => {
  const argv = await command(
    `run() { process.stdout.write("x".repeat(${SIZE})); throw new CliError("failed"); }`,
    { before },
  );
  const { status, stdout, stderr } = await run(argv);
  expect([status, stdout.length, stderr]).toEqual([1, SIZE, "error: failed\n"]);
});

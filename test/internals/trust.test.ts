import { expect, test } from "bun:test";
import { run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const SETENV = `require("bun:ffi").dlopen("libc.so.6", { setenv: { args: ["ptr", "ptr", "i32"] } })
  .symbols.setenv(Buffer.from("APP_URL\\0"), Buffer.from(process.env.APP_URL + "\\0"), 1);`;
const NO_PROC = `const fs = process.getBuiltinModule("node:fs"), { readFileSync } = fs;
  fs.readFileSync = (path, ...rest) => readFileSync(path === "/proc/self/environ" ? "/proc/none" : path, ...rest);`;

async function urlWith(before, env) {
  const argv = await command(
    "args: { url: parseAsString.trusted() }, run: ({ args }) => console.log(args.url)",
    {
      before,
      options: '{ envPrefix: "APP" }',
    },
  );
  return run(argv, { cwd: scratch({ ".env": "APP_URL=theirs" }), env });
}

test.each([
  ["Bun puts its variables in the C library's environment", SETENV, {}],
  ["the starting environment cannot be read", NO_PROC, {}],
  ["another variable's value holds its name", "", { OTHER: "APP_URL=theirs", MY_APP_URL: "1" }],
])("a .env file sets no trusted argument if %s", async (_how, before, env) => {
  expect(await urlWith(before, env)).toMatchObject({
    stdout: "null\n",
    stderr: expect.stringContaining("APP_URL is ignored"),
  });
});

test.each([
  ["after setenv", SETENV, {}],
  ["with the JIT off", "", { BUN_JSC_useJIT: "0" }],
])("the shell's own value is trusted %s", async (_how, before, env) => {
  expect(await urlWith(before, { ...env, APP_URL: "mine" })).toMatchObject({
    stdout: "mine\n",
    stderr: "",
  });
});

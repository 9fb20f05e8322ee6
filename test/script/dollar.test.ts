import { describe, expect, test } from "bun:test";
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { $ } from "curtaincall/script";
import { failure } from "../support/commands.ts";
import { compile, packedFolder, typeCheck } from "../support/packed.ts";
import { BUN, run, scratch, start } from "../support/processes.ts";
import { bare, FORMS, sh, steady } from "../support/scripts.ts";

describe("what a script does with Bun's $", () => {
  test("printing a caught error shows the command's stderr", async () => {
    const env = { ...process.env, WHY: ["disk", "is", "full"].join("-") };
    const error = await failure($`sh -c 'echo $WHY >&2; exit 2'`.env(env).quiet());
    expect(Bun.inspect(error)).toContain(env.WHY);
    expect(error).toBeInstanceOf($.ShellError);
    expect(error.info.exitCode).toBe(2);
  });

  test("$1 and $2 are the script and its first argument", async () => {
    const argv = await bare('for (const shell of [$, Bun.$]) await shell`echo $1 "$2"x`;');
    expect((await run([...argv, "a b"])).stdout).toBe(`${argv[1]} a bx\n`.repeat(2));
  });

  test("expect() can wait for a command", async () => {
    const cwd = await packedFolder({
      "a.test.ts": `import { expect, test } from "bun:test"; import { $ } from "curtaincall/script";
        test("fails", () => expect($\`false\`).rejects.toThrow());
        test("passes", () => expect($\`true\`).resolves.toMatchObject({ exitCode: 0 }));`,
    });
    const { status, stderr } = await run([BUN, "test"], { cwd });
    expect([status, stderr]).toEqual([0, expect.stringContaining("2 pass")]);
  });

  test("the types under $ compile", async () => {
    const cwd = await packedFolder({
      "types.ts": `import { $ } from "curtaincall/script";
        const command: $.ShellPromise = $\`a\`.quiet();
        const output: $.ShellOutput = await command;
        export const why = (error: $.ShellError): Buffer => error.stderr;
        // @ts-expect-error: the status is a number
        output.exitCode satisfies string;`,
    });
    expect(await typeCheck(cwd)).toEqual({ status: 0, output: "" });
  });

  test("a child that prints Bun's syntax error does not get past nothrow", async () => {
    expect((await $`cd . && ${BUN} exec ${"echo ("}`.quiet().nothrow()).exitCode).toBe(1);
  });

  test("in a compiled binary with no Bun on the PATH, `bun` is not the program again", async () => {
    const [, file] = await bare(`if (process.env.INNER) console.log("again");
      else for (const raw of ["bun --version", "true && bun --version"])
        await $\`\${{ raw }}\`.env({ PATH: "/usr/bin:/bin", INNER: "1" });`);
    const result = await run([await compile(file)], { env: { PATH: "/usr/bin:/bin" } });
    expect(result).toMatchObject({ status: 0, stdout: `${Bun.version}\n`.repeat(2) });
  });
});

describe("a redirect into a buffer", () => {
  test("ends an endless writer once the buffer is full", async () => {
    const buffer = Buffer.alloc(4);
    await $`yes > ${buffer}`.quiet().nothrow();
    expect(`${buffer}`).toBe("y\ny\n");
  });

  test("keeps what fits, and lets the program finish", async () => {
    const buffer = Buffer.alloc(3);
    const { exitCode } = await $`sh -c "seq 500000" > ${buffer}`;
    expect([exitCode, `${buffer}`]).toEqual([0, "1\n2"]);
  });

  test("is no error if the script has given the buffer away", async () => {
    const buffer = new ArrayBuffer(8);
    const command = $`echo a > ${buffer}`.run();
    buffer.transfer();
    expect((await command).exitCode).toBe(0);
  });
});

test.each([
  ["a command", "await COMMAND;"],
  ["a command in the shell", `await $\`true && sh -c "echo note > /dev/stderr"\`;`],
  ["a job", "await COMMAND.start().exited;"],
  [
    "a child of spawn in parallel",
    `await parallel({ a: ({ spawn }) => spawn(["sh", "-c", "echo note > /dev/stderr"]).exited });`,
  ],
])("%s can open /dev/stderr", async (_what, source) => {
  const argv = await bare(source.replace("COMMAND", () => sh("echo note > /dev/stderr")));
  expect(await run(argv)).toMatchObject({ status: 0, stderr: expect.stringMatching(/note$/m) });
});

test("it says why it still waits for a command that has exited", async () => {
  const cwd = scratch();
  const argv = await bare(`await ${sh("(until test -e go; do sleep 0.01; done) &")};`);
  const { seen, result } = start(argv, { cwd });
  await seen("has exited, but something that it started still holds its output open");
  await Bun.write(join(cwd, "go"), "");
  expect((await result).status).toBe(0);
});

test("two redirects are refused at the script's line, with the form that works", async () => {
  const { status, stderr } = await run(await bare("await $`true > /dev/null 2>&1`;"));
  expect([status, stderr.length < 1000]).toEqual([1, true]);
  expect(stderr).toMatch(/write '&> file'.*\n.*app\.ts:3/);
});

test("a program that only node_modules/.bin has gets a hint", async () => {
  const cwd = scratch({ "node_modules/.bin/linter": "#!/bin/sh\n", "src/a": "" });
  chmodSync(join(cwd, "node_modules/.bin/linter"), 0o755);
  const hintFor = async (name) => (await failure($`${name}`.cwd(join(cwd, "src")).quiet())).hint;
  expect(await hintFor("linter")).toContain("bun run");
  expect(await hintFor("no-such-program")).toBeUndefined();
});

test.each(FORMS)(
  "%s, a failure in parallel names the command's own line",
  async (_form, script) => {
    const argv = await script("await parallel({\na: () => $`true`,\nb: () => $`false`,\n});");
    const line = (await Bun.file(argv[1]).text()).split("\n").indexOf("b: () => $`false`,") + 1;
    expect(steady((await run(argv)).stderr)).toEndWith(`at app.ts:${line}\n`);
  },
);

test("verbose prints each command before it runs", async () => {
  const argv = await bare(`await $\`echo \${"a b"}\`.verbose(); await $\`echo silent\`;
    $.verbose(); await $\`true \${process.env.API_TOKEN} && true\`;`);
  expect(await run(argv, { env: { API_TOKEN: "made-up-value" } })).toEqual({
    status: 0,
    stdout: "a b\nsilent\n",
    stderr: "$ echo 'a b'\n$ true '***' && true\n",
  });
});

test("a builtin inside invoke does not leave that call's variables in Bun's own $", async () => {
  const argv = await bare(`import { invoke } from "curtaincall/testing";
    await invoke(defineCommand({ meta: { name: "app" }, run: () => $\`true\` }), [], { env: { WHO: "inside" } });
    await Bun.$\`echo $WHO\`;`);
  expect((await run(argv, { env: { WHO: "outside" } })).stdout).toBe("outside\n");
});

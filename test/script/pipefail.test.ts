import { expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { $ } from "curtaincall/script";
import { spawnTerminal } from "curtaincall/testing";
import { failure } from "../support/commands.ts";
import { run, scratch } from "../support/processes.ts";
import { bare } from "../support/scripts.ts";

const text = (raw) => $`${{ raw }}`.cwd(scratch({ "a.txt": "a\n" })).quiet();

test.each([
  "true | true",
  "sh -c 'exit 3' | cat",
  "sh -c 'exit 3' | sh -c 'cat; exit 4' | cat",
  "true | cat < a.txt",
  "false | cat",
  "ls missing | cat > out",
  "cat *.txt | sh -c 'cat; exit 5' | cat > out",
  "echo $(echo a) | sh -c 'cat; exit 6' | wc -l",
  "A=7 sh -c 'exit $A' | cat",
  "echo 'a | b; c' | cat",
  "sh -c 'kill -9 $$' | cat",
  "sh -c 'exit 3'",
])("%s passes or fails as under bash's pipefail", async (line) => {
  const cwd = scratch({ "a.txt": "a\n" });
  const bash = await run(["bash", "-o", "pipefail", "-c", line], { cwd });
  const ours = await text(line).pipefail().nothrow();
  // Bun's own ls fails with 1, where the system's fails with 2.
  const status = line.startsWith("ls") ? 1 : bash.status;
  expect([ours.exitCode, ours.text()]).toEqual([status, bash.stdout]);
});

test("a pipeline hides an earlier failure unless it is asked not to", async () => {
  expect((await text("false | cat")).exitCode).toBe(0);
  const strict = new $.Shell().pipefail();
  expect((await strict`false | cat`.nothrow()).exitCode).toBe(1);
  expect((await strict`false | cat`.pipefail(false)).exitCode).toBe(0);
});

test("the report names the stage that failed, and the log is still written", async () => {
  const cwd = scratch();
  const argv = await bare("await $`sh -c 'echo built; exit 3' | tee log`.pipefail();");
  const { status, stderr } = await run(argv, { cwd });
  expect([status, readFileSync(join(cwd, "log"), "utf8")]).toEqual([3, "built\n"]);
  expect(stderr).toContain("failed: sh -c 'echo built; exit 3' exited with status 3");
  expect(stderr).toContain("| tee log");
});

test.each(["yes | head -1", "/usr/bin/yes | head -1", "seq 1000000 | head -1 > out"])(
  "a stage whose reader has left is no failure: %s",
  async (line) => {
    expect((await text(line).pipefail()).exitCode).toBe(0);
  },
);

test.each([
  "touch ran; false",
  "touch ran && false | cat",
  "touch ran && false; true",
  "touch ran || false",
  "touch ran\nfalse",
  "touch ran $(false | cat)",
])("%j is refused before anything runs", async (raw) => {
  const cwd = scratch();
  const error = await failure($`${{ raw }}`.cwd(cwd).pipefail().nothrow());
  expect([error.code, existsSync(join(cwd, "ran"))]).toEqual(["PIPEFAIL_REFUSED", false]);
  expect(error.hint).toContain("await");
});

test.each([
  ["echo a && echo b", 0, "a\nb\n"],
  ["echo a && sh -c 'exit 3' && echo b", 3, "a\n"],
  ["cd / && pwd", 0, "/\n"],
])("%j hides nothing, and so is accepted", async (line, status, output) => {
  const result = await text(line).pipefail().nothrow();
  expect([result.exitCode, result.text()]).toEqual([status, output]);
});

test.each([
  ["ls /missing | cat", 1],
  ["sh -c 'exit 3' | cat", 3],
  ["yes | head -1", 0],
])("an interactive %s ends with %d at a terminal", async (raw, status) => {
  await using terminal = spawnTerminal(await bare(`await $\`${raw}\`.pipefail().interactive();`));
  expect(await terminal.exited).toBe(status);
  if (status === 1) expect(terminal.text).toContain("No such file");
});

test("a value that looks like a pipe or a list stays one word", async () => {
  expect(await $`echo ${"a | b; c"} | cat`.pipefail().text()).toBe("a | b; c\n");
});

test("a job fails with its first stage", async () => {
  expect(await $`sh -c "exit 3" | cat`.pipefail().nothrow().start().exited).toBe(3);
});

test("it works with no way to call the C library", async () => {
  const argv = await bare(`
    console.log((await $\`sh -c "echo a; exit 3" | cat\`.pipefail().nothrow()).exitCode);
    await $\`yes | head -1\`.pipefail();`);
  const result = await run(argv, { env: { BUN_JSC_useJIT: "0" } });
  expect(result).toMatchObject({ status: 0, stdout: "a\n3\ny\n" });
});

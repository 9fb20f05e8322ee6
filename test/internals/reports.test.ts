import { expect, test } from "bun:test";
import { run } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { bare } from "../support/scripts.ts";

// Each program first changes a behaviour that Bun does not document.

test.each([
  [
    "stacks have another format",
    'Error.prepareStackTrace = (_error, frames) => frames.map((it) => "f@" + it.getFileName()).join("\\n");',
  ],
  ["errors have no stack", "Error.prepareStackTrace = () => undefined;"],
  [
    "an error's place cannot be set",
    `const { defineProperty } = Reflect;
    Reflect.defineProperty = (it, ...rest) => !(it instanceof Error) && defineProperty(it, ...rest);`,
  ],
])("a script's failure is reported and cleaned up after, if %s", async (_change, before) => {
  for (const [work, message] of [
    ['throw new Error("a " + "bug")', "a bug"],
    ["await $`false`", "'false' exited with status 1"],
  ]) {
    const { status, stdout, stderr } = await run(
      await bare(`${before}
        await step("Work", async ({ defer }) => { defer(() => console.log("cleaned")); ${work}; });`),
    );
    expect([status, stdout]).toEqual([1, "cleaned\n"]);
    expect(stderr).toContain(message);
  }
});

test("a -- after the script's name is not doubled, if Bun stops dropping it", async () => {
  const argv = await command(
    "args: { rest: parseAsString.rest() }, run: ({ args }) => console.log(args.rest.join())",
    { before: 'process.argv.splice(2, 0, "--");' },
  );
  expect((await run([...argv, "--", "a", "-b"])).stdout).toBe("a,-b\n");
  expect((await run([...argv, "--", "--", "a"])).stdout).toBe("--,a\n");
});

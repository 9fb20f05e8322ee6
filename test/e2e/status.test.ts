import { expect, test } from "bun:test";
import { run } from "../support/processes.ts";
import { bare, sh } from "../support/scripts.ts";

test("a command that fails in a main() which nothing awaits gives its status", async () => {
  const result = await run(await bare(`async function main() { await ${sh("exit 3")}; } main();`));
  expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining("with status 3") });
});

test("a step that uses execa does not swallow SIGTERM", async () => {
  const source = `import { execa } from "execa";
    await step("build", () => execa("sh", ["-c", "kill $PPID; exec sleep 5"])); console.log("went on");`;
  expect(await run(await bare(source))).toMatchObject({ status: 143, stdout: "" });
});

import { expect, test } from "bun:test";
import { realpathSync } from "node:fs";
import { $, parallel, step } from "curtaincall/script";
import { packedFolder, typeCheck } from "../support/packed.ts";
import { scratch, start } from "../support/processes.ts";
import { FORMS, inRun } from "../support/scripts.ts";

test("a step's folder and variables reach $ and spawn inside it, and nothing beside it", async () => {
  const cwd = realpathSync(scratch({ "a/inner/file": "", "b/file": "" }));
  const show = 'echo "$(pwd) $WHO $KEPT"';
  const both = Promise.withResolvers();
  const seen = {};
  const result = await inRun(
    async () => {
      await Promise.all([
        step(
          "a",
          async () => {
            await both.promise;
            seen.a = await $`sh -c ${show}`.text();
            const options = { cwd: "inner", env: { KEPT: undefined } };
            seen.inner = await step("inner", () => $`true && sh -c ${show}`.text(), options);
            seen.own = await $`sh -c ${show}`.cwd("inner").text();
          },
          { cwd: "a", env: { WHO: "a" } },
        ),
        step(
          "b",
          async ({ spawn }) => {
            both.resolve();
            seen.b = await spawn(["sh", "-c", show], { stdout: "pipe" }).stdout.text();
          },
          { cwd: "b", env: { WHO: "b" } },
        ),
      ]);
      seen.after = await $`sh -c ${show}`.text();
    },
    { cwd, env: { PATH: process.env.PATH, KEPT: "kept" } },
  );
  expect([result.exitCode, seen]).toEqual([
    0,
    {
      a: `${cwd}/a a kept\n`,
      inner: `${cwd}/a/inner a \n`,
      own: `${cwd}/a/inner a kept\n`,
      b: `${cwd}/b b kept\n`,
      after: `${cwd}  kept\n`,
    },
  ]);
});

test("retryDelay is asked after each failed attempt that has a successor", async () => {
  const asked = [];
  const retryDelay = (attempt) => asked.push(attempt);
  const result = await inRun(() => step("s", () => $`false`, { retry: 2, retryDelay }));
  expect([result.exitCode, asked]).toEqual([1, [1, 2]]);
});

test.each(FORMS)("%s, a signal ends the wait for the next attempt", async (_form, script) => {
  const argv = await script(
    'await step("s", () => $`echo tried && false`, { retry: 1, retryDelay: 600_000 });',
  );
  const { child, seen, result } = start(argv);
  await seen("attempt 2 of 2");
  child.kill("SIGTERM");
  expect(await result).toMatchObject({ status: 143, stdout: "tried\n" });
});

test.each([
  ["true", 0, '{"first":0}\n'],
  ["false", 1, ""],
])("in a race, the step that runs %s ends the others", async (program, exitCode, values) => {
  const events = [];
  const result = await inRun(async () => {
    const steps = {
      slow({ defer }) {
        defer(() => events.push("cleaned"));
        return $`sleep 600`;
      },
      first: async () => (await $`${program}`).exitCode,
    };
    console.log(JSON.stringify(await parallel(steps, { race: true })));
  });
  expect([result.exitCode, result.stdout, events]).toEqual([exitCode, values, ["cleaned"]]);
});

test("a race's values may be missing, and a match is typed", async () => {
  const cwd = await packedFolder({
    "types.ts": `import { $, parallel } from "curtaincall/script";
    const won = await parallel({ a: () => 1, b: () => "b" }, { race: true });
    won.a satisfies number | undefined;
    // @ts-expect-error: the other step may have won
    won.a satisfies number;
    (await parallel({ a: () => 1 }, { limit: 2 })).a satisfies number;
    (await $\`a\`.start().waitFor({ output: /a/ }))[0] satisfies string;`,
  });
  expect(await typeCheck(cwd)).toEqual({ status: 0, output: "" });
});

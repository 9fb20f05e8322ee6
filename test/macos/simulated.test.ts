import { expect, test } from "bun:test";
import { BUN, run } from "../support/processes.ts";
import { simulatedProject } from "./simulate.ts";

/** Each group runs in a process of its own, since the tests mostly wait. */
const GROUPS = [
  ["e2e/endings.test"],
  ["runtime/resources/release.test", "runtime/main/main.test", "macos/own.macos"],
  ["runtime/resources/children.test"],
  ["system/process/signals.test", "script/owned.test"],
];

test("the suites for processes and endings pass through the code for macOS", async () => {
  const project = await simulatedProject();
  const PATH = `${project}/bin:${process.env.PATH}`;
  const env = { TEST_PROJECT: project, TEST_SYSTEM: "macos", PATH };
  const results = await Promise.all(
    GROUPS.map((names) =>
      run([BUN, "test", "--timeout", "60000", ...names.map((name) => `./test/${name}.ts`)], {
        env,
      }),
    ),
  );
  const failures = results.filter(({ status }) => status !== 0);
  expect(failures.map(({ stderr }) => stderr.replace(/^\(pass\).*\n/gm, "")).join("")).toBe("");
  for (const { stderr } of results) expect(stderr).toMatch(/^ \d\d+ pass$/m);
}, 600_000);

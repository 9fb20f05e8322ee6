import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createLinter } from "actionlint";
import { scripts } from "../../package.json";
import { ROOT } from "../support/processes.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const WORKFLOW = read(".github/workflows/test.yml");
const jobs = Object.values(Bun.YAML.parse(WORKFLOW).jobs);

async function problemsIn(text) {
  const lint = await createLinter();
  return lint(text, "test.yml").map(({ line, message }) => `${line}: ${message}`);
}

test("actionlint passes on the test workflow, and finds a mistake that is put into it", async () => {
  expect(await problemsIn(WORKFLOW)).toEqual([]);
  expect(await problemsIn(WORKFLOW.replace("matrix.os", "matrix.system"))).toEqual([
    expect.stringContaining('property "system" is not defined'),
  ]);
});

test("each script that the workflow runs is in package.json", () => {
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(WORKFLOW.match(/(?<=bun run )\S+/g)));
});

test("each job has the versions of Bun that .ci/run has", () => {
  const versions = [...new Set(read(".ci/run").match(/(?<=bun@)\S+/g))];
  expect(jobs.map(({ strategy }) => strategy.matrix.bun)).toEqual([versions, versions]);
});

import { expect, test } from "bun:test";
import { appendFileSync, cpSync } from "node:fs";
import { join, relative } from "node:path";
import { bundlePrograms, GENERATED } from "../../../scripts/generate.ts";
import { BUN, ROOT, readOr, run, scratch } from "../../support/processes.ts";

const recordedHash = (file) => /^\/\/ Inputs: (\w+)/m.exec(readOr(file))[1];

/** Runs the generator in a copy of the source, after adding a line to one file. */
async function generateWith(file, line) {
  const cwd = scratch();
  for (const path of ["src", "scripts", "package.json"]) {
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  }
  appendFileSync(join(cwd, "src", file), `${line}\n`);
  const result = await run([BUN, "scripts/generate.ts"], { cwd });
  return { ...result, generated: join(cwd, relative(ROOT, GENERATED)) };
}

test("generated.ts is up to date", async () => {
  const { inputsHash } = await bundlePrograms();
  expect(recordedHash(GENERATED), "run `bun run generate`").toBe(inputsHash);
});

test.each([
  ["a module that the guard imports indirectly changes the hash", "system/os/libc.ts", true],
  ["any other module leaves the hash alone", "runtime/resources/child.ts", false],
])("an edit to %s", async (_name, file, changes) => {
  const { status, generated } = await generateWith(file, "export const added = 1;");
  const { inputsHash } = await bundlePrograms();
  expect([status, recordedHash(generated) !== inputsHash]).toEqual([0, changes]);
});

test("a program that is too long for a Windows command line is refused", async () => {
  const line = `console.log("${"x".repeat(16_000)}");`;
  const { status, stderr } = await generateWith(
    "runtime/resources/programs/windows-guard.ts",
    line,
  );
  expect(status).toBe(1);
  expect(stderr).toContain("windows-guard.ts must bundle to at most 16000 characters");
});

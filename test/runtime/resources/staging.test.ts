import { expect, test } from "bun:test";
import { mkdirSync, readdirSync, renameSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { step } from "curtaincall/script";
import { ENDINGS, endBy } from "../../support/endings.ts";
import { scratch } from "../../support/processes.ts";
import { WAIT } from "../../support/programs.ts";
import { inRun } from "../../support/scripts.ts";

test.each(ENDINGS)(
  "as %s, after %s, a folder that was renamed into place stays, and nothing else does",
  async (user, signal) => {
    const { cwd } = await endBy(
      user,
      signal,
      `async run({ tempDir }) { const fs = require("node:fs"); fs.mkdirSync("out");
        for (const name of ["kept", "half"]) {
          const staged = await tempDir({ in: "out" });
          fs.writeFileSync(staged + "/file", "");
          if (name === "kept") fs.renameSync(staged, "out/kept");
        } ${WAIT} }`,
    );
    expect(readdirSync(join(cwd, "out"), { recursive: true })).toEqual(["kept", "kept/file"]);
  },
);

test("the folder is directly inside, with the permissions of mkdir, and a step's cwd counts", async () => {
  const cwd = scratch({ "site/out/file": "" });
  mkdirSync(join(cwd, "usual"));
  const seen = [];
  const work = async ({ tempDir }) => {
    const folder = await tempDir({ in: "out" });
    seen.push(dirname(folder), statSync(folder).mode);
  };
  await inRun(() => step("a", work, { cwd: "site" }), { cwd });
  expect(seen).toEqual([join(cwd, "site/out"), statSync(join(cwd, "usual")).mode]);
  expect(readdirSync(join(cwd, "site/out"))).toEqual(["file"]);
});

test("a place that does not exist is named, and is not made", async () => {
  const cwd = scratch();
  const { stderr } = await inRun(({ tempDir }) => tempDir({ in: "missing" }), { cwd });
  expect(stderr).toBe(
    `error: cannot make a temporary folder in '${cwd}/missing': there is no such folder\n`,
  );
  expect(readdirSync(cwd)).toEqual([]);
});

test("once the folder is renamed, nothing of the kit's is beside it", async () => {
  const cwd = scratch();
  let seen = [];
  await inRun(async ({ tempDir }) => {
    renameSync(await tempDir({ in: cwd }), join(cwd, "made"));
    seen = readdirSync(cwd);
  });
  expect(seen).toEqual(["made"]);
});

test("tempDir and deferCommand still serve as callbacks of map and forEach", async () => {
  const { exitCode, stderr } = await inRun(async ({ tempDir, deferCommand }) => {
    const folders = await Promise.all(["a", null, 1].map(tempDir));
    folders.map((folder) => ["ls", "-A", folder]).forEach(deferCommand);
  });
  expect({ exitCode, stderr }).toEqual({ exitCode: 0, stderr: "" });
});

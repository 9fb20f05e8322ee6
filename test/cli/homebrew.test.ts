// Homebrew itself is never run. These check the manual's formula as far as that is possible without it.
import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { build, curtaincall, TARGET } from "../support/built.ts";
import { packedFolder } from "../support/packed.ts";
import { must, ROOT, readOr } from "../support/processes.ts";

const [, formula] = /```ruby\n(.*?)```/s.exec(readOr(join(ROOT, "docs/releasing.md")));

test.skipIf(!Bun.which("ruby"))("the formula is valid Ruby", async () => {
  expect(await must(["ruby", "-c", "-e", formula])).toBe("Syntax OK\n");
});

test("the starter's archive has the name that the formula downloads, and each file that it installs", async () => {
  const cwd = await packedFolder();
  await must([curtaincall, "init", cwd, "--name", "hello"]);
  const out = await build(cwd, "src/cli.ts", "--format", "binary");
  const archive = `hello-0.1.0-${TARGET}.tar.gz`;
  expect(readdirSync(out)).toContain(archive);

  const installed = [...formula.matchAll(/\.install "(.*?)"/g)].map(([, path]) => path);
  expect(installed).toContain("man/hello.1");
  const files = (await must(["tar", "-tzf", join(out, archive)])).split("\n");
  expect(files).toEqual(expect.arrayContaining(installed));
});

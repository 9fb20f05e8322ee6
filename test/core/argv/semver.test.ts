import { expect, test } from "bun:test";
import { splitLine, wordsOf } from "../../../src/core/argv/split.ts";
import { BUN, run } from "../../support/processes.ts";

const LINES = `1.2.3
2.0.0 1.10.0 1.2.3
v1.2.3 1.2.3+build nonsense
nonsense
1.2.3 2.0.0 --reverse
--rev 1.2.3 2.0.0
-v 1.2.3 --version 1.0.0 3.0.0
--version=1.2.3
-r ^1.0.0 1.2.3 2.0.0
1.2.3 2.0.0 --range '>=2'
--range=^1 1.2.3 2.0.0
-r=^1 1.2.3 2.0.0
-r '>1' -r '<3' 1.0.0 2.5.0 3.0.0
-r '1.0.0 - 2.0.0' 1.5.0 2.0.1
-r ^3 1.2.3
-r '' 1.2.3
-r -l 1.2.3
-r ^1 1.3.0-beta
-p -r ^1 1.3.0-beta
-r ^1 1.3.0-beta --include-prerelease
-i 1.2.3
1.2.3 -i
-i major 1.2.3
1.2.3 --inc minor
1.2.3 --increment premajor
--increment=preminor 1.2.3
-i=prepatch 1.2.3
-i prerelease 1.2.3-alpha.1
-i release 1.2.3-alpha.1
-i release 1.2.3
-i nonsense 1.2.3
-i major -i minor 1.2.3
-i -l 01.2.3
-i major 1.2.3 2.0.0
-i major -r ^1 1.2.3
-i major
-i prerelease --preid beta 1.2.3
-i prerelease --preid=rc -n 1 1.2.3
-i premajor --preid beta -n false 1.2.3
-i prerelease --preid -x 1.2.3
-l 01.2.3 1.2.3beta
01.2.3 1.2.3beta
--loose -r '>=01.0.0' 1.2.3
-c v2 'release 3.4'
--coerce 1.2.3.4
-c --rtl 1.2.3.4
-c --rtl --ltr 1.2.3.4
-c -p 1.2.3-rc.1.x
-c -1.2
-c --v8
-c -i minor 42
--unknown 1.2.3 -x
--no-color 1.2.3
1.2.3 -- 2.0.0
-- 1.2.3
-l`.split("\n");

async function both(line) {
  const words = wordsOf(splitLine(line));
  const files = ["examples/semver.ts", "node_modules/semver/bin/semver.js"];
  const results = await Promise.all(files.map((file) => run([BUN, file, ...words])));
  return results.map(({ status, stdout }) => ({ status, stdout }));
}

test.each(LINES)("semver %s", async (line) => {
  const [ours, theirs] = await both(line);
  expect(ours).toEqual(theirs);
  expect(ours.stdout === "").toBe(ours.status === 1);
});

test.each(["", "-h", "-?", "1.2.3 --help"])("semver %s prints help", async (line) => {
  for (const result of await both(line)) {
    expect(result).toEqual({ status: 0, stdout: expect.stringContaining("--include-prerelease") });
  }
});

import { expect, test } from "bun:test";
import { must, run, scratch } from "../support/processes.ts";
import { bare } from "../support/scripts.ts";

// Plain output gets its prefixes a chunk at a time, and any other output line by line.
test.each([
  ["plain", "\n"],
  ["CRLF", "\r\n"],
])("every line of a large %s log arrives whole, in order, with its prefix", async (_kind, end) => {
  const lines = Array.from({ length: 30_000 }, (_, at) =>
    at % 7 === 0 ? "" : `${at} $& ${"é🙂".repeat(at % 1000 === 1 ? 1000 : at % 5)}`,
  );
  const cwd = scratch({ log: lines.join(end) });
  const argv = await bare(
    'const print = () => $`cat log`; await parallel({ "$&": print, b: print });',
  );
  const printed = (await run(argv, { cwd })).stdout.split("\n").slice(0, -1);
  expect(printed.length).toBe(2 * lines.length);
  for (const prefix of ["[$&] ", "[b] "]) {
    const own = printed.filter((line) => line.startsWith(prefix));
    expect(own).toEqual(lines.map((line) => prefix + line));
  }
});

test("lines stay whole when stdout and stderr share a pipe that keeps filling up", async () => {
  const argv =
    await bare(`const print = (to) => () => $\`sh -c \${"seq -f 'line %.0f of a log' 100000 >&" + to}\`;
    await parallel({ a: print(1), b: print(2), c: print(1) });`);
  const log = await must(["sh", "-c", '"$@" 2>&1 | dd bs=700 status=none', "sh", ...argv]);
  const lines = log.split("\n").filter((line) => !/^([▶✓] [abc]( \(.*\))?)?$/.test(line));
  expect(lines.filter((line) => !/^\[[abc]\] line \d+ of a log$/.test(line))).toEqual([]);
  expect(lines.length).toBe(300_000);
});

import { expect, test } from "bun:test";
import { run, scratch } from "../support/processes.ts";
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

// The tests' own cache. A stale or half-made entry would have every other test check the wrong kit.
import { expect, test } from "bun:test";
import { existsSync, readdirSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { hashOfFiles } from "../support/cache.ts";
import { BUN, must, ROOT, readOr, scratch, start } from "../support/processes.ts";

/** Prints the entry for its argument. It notes each time that it makes one, and then waits for stdin. */
const USER = `import { cached } from ${JSON.stringify(join(ROOT, "test/support/cache.ts"))};
  console.warn("asking");
  console.log(await cached("entry", process.argv[2], async (draft) => {
    require("node:fs").appendFileSync("made", process.argv[2]);
    console.warn("making");
    await Bun.stdin.text();
    await Bun.write(draft + "/file", "whole");
  }));`;

/** A cache that no other test uses. */
function newCache() {
  const cwd = scratch({ "user.ts": USER });
  const options = { cwd, env: { TMPDIR: cwd } };
  return {
    begin: (input) => start([BUN, "user.ts", input], { ...options, stdin: "pipe" }),
    entryFor: async (input) => (await must([BUN, "user.ts", input], options)).trim(),
    made: () => readOr(join(cwd, "made")),
  };
}

test("an entry is made once for the same inputs, also by processes that ask at the same time", async () => {
  const { begin, entryFor, made } = newCache();
  const first = begin("a");
  await first.seen("making");
  const second = begin("a");
  await second.seen("asking");
  for (const { child } of [first, second]) child.stdin.end();
  const entry = await entryFor("a");
  for (const { result } of [first, second]) expect((await result).stdout).toBe(`${entry}\n`);
  expect(await entryFor("b")).not.toBe(entry);
  expect(made()).toBe("ab");
});

test("a process that is killed while it makes an entry blocks nobody, and leaves no half", async () => {
  const { begin, entryFor } = newCache();
  const victim = begin("a");
  await victim.seen("making");
  victim.child.kill("SIGKILL");
  await victim.result;
  expect(readOr(join(await entryFor("a"), "file"))).toBe("whole");
});

test("a new entry removes those that have not been used for long", async () => {
  const { entryFor } = newCache();
  const entries = [await entryFor("unused"), await entryFor("used")];
  for (const entry of entries) utimesSync(entry, 0, 0);
  await entryFor("used");
  const cache = dirname(await entryFor("new"));
  expect([entries.map(existsSync), readdirSync(cache).length]).toEqual([[false, true], 2]);
});

test("the hash of a folder follows its files' names and contents, and not its place", () => {
  const hashOf = (files) => hashOfFiles(["src"], scratch(files));
  const hash = hashOf({ "src/a/b": "1" });
  const others = [{ "src/a/b": "1" }, { "src/a/b": "2" }, { "src/a/c": "1" }];
  expect(others.map((files) => hashOf(files) === hash)).toEqual([true, false, false]);
});

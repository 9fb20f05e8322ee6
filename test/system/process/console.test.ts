import { describe, expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { cleanEnv, run } from "../../support/processes.ts";
import { bare } from "../../support/scripts.ts";

// Each line of source is run with Bun's real console, and then inside `parallel` and `invoke`.

const VALUES = `["text", "12.7px", " 0x1f", "", "100%", "%s", "a\\nb", 12.7, -0, 1e21, 1e-7, NaN, -Infinity,
  null, undefined, true, [1, "%d"], { url: "caf%c3%a9" }, { a: { b: { c: { d: 1 } } } }, function named() {},
  class Shape {}, new Date(0), new Map([["%o", 2]]), new Set([1]), /a+/, new Uint8Array(2), Promise.resolve(1),
  { toString: () => "own" }, { [Bun.inspect.custom]: () => "custom %s" }, new URL("https://x.test/%d0")]`;

const CASES = {
  "any two values, and a third": `for (const a of ${VALUES}) for (const b of ${VALUES}) console.log(a, b, "end");`,
  "each placeholder": `for (const kind of "sdifoOjcz%") for (const value of ${VALUES}) console.log("<%" + kind + ">", value, "end");`,
  "symbols and big numbers": `console.log(Symbol("s"), 1n, Object.create(null)); console.log("%s %d %o", 1n, Symbol(), 1n);`,
  "too few and too many values": `for (const text of ["100%%", "%s %s %%", "%%%s", "%%%%", "%", "%% %s"])
    for (const more of [[], [1], [1, 2, 3]]) console.log(text, ...more); console.log();`,
  "the other plain methods": `for (const name of ["info", "debug", "warn", "error", "dirxml"]) console[name]({ a: "%d" }, "%s!", 1);`,
  "an error": `console.log(ERROR); console.error("failed:", ERROR, "%");`,
  groups: `console.group("%s", "title", { a: 1 }); console.log("a\\nb", { a: { b: 1 } }); console.log(); console.warn("w");
    console.group(); console.dir({ a: 1 }); console.count(); for (const _ of "123") console.groupEnd(); console.log("out");`,
  dir: `for (const options of [undefined, { depth: 0 }, { depth: null }]) for (const value of ${VALUES}) console.dir(value, options);`,
  tables: `for (const rows of [[{ a: 1, b: "%s" }], { x: { y: { z: 1 } } }, [1, 2], new Map([[1, 2]]), [], "text", null]) {
    console.table(rows); console.table(rows, ["b"]); }`,
  counts: `console.count(); console.count("%s"); console.count("%s"); console.countReset("%s"); console.count("%s");`,
  assertions: `console.assert(true, "no"); console.assert(false); console.assert(0, "a %s", "b", { c: 1 });`,
  timers: `console.time(); console.timeLog(undefined, "%s", { a: 1 }); console.timeEnd(); console.timeEnd();`,
  "a trace": `console.trace("at %s", "last");`,
};

/** Without the times, and without the frames of whatever called the printing function. */
const steady = (text) =>
  text.replace(/\[[\d.]+m?s\]/g, "[TIME]").replace(/^ +at (?!print ).*\n/gm, "");

describe.each(Object.entries(CASES))("%s", (_name, source) => {
  test("prints the same inside parallel and invoke as outside", async () => {
    const argv =
      await bare(`import { invoke } from "curtaincall/testing"; const ERROR = new Error("caf%c3");
      function print() { ${source} }
      if (process.argv[2] === "parallel") await parallel({ step: print });
      else if (!process.argv[2]) print();
      else {
        const { stdout, stderr } = await invoke(defineCommand({ meta: { name: "app" }, run: print }));
        await Bun.write(Bun.stdout, stdout); await Bun.write(Bun.stderr, stderr);
      }`);
    const printed = async (...words) => {
      const { status, stdout, stderr } = await run([...argv, ...words]);
      const unprefixed = (text) => text.replace(/^[▶✓] step.*\n/gm, "").replace(/^\[step\] /gm, "");
      return { status, stdout: steady(unprefixed(stdout)), stderr: steady(unprefixed(stderr)) };
    };
    const real = await printed();
    expect([real.status, real.stdout + real.stderr === ""]).toEqual([0, false]);
    expect(await printed("parallel")).toEqual(real);
    expect(await printed("invoke")).toEqual(real);
  });
});

test("at a terminal, values and errors keep their colours inside parallel", async () => {
  const argv = await bare(`await parallel({ a() { console.log(42); console.error("bad"); } });`);
  await using terminal = spawnTerminal(argv, { env: cleanEnv({ TERM: "xterm" }) });
  expect(await terminal.exited).toBe(0);
  expect(terminal.output).toContain("\x1b[33m42");
  expect(terminal.output).toContain("\x1b[31mbad");
});

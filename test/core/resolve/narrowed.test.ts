import { expect, test } from "bun:test";
import { omitNull, parseAsString as s } from "curtaincall";
import { invoke } from "curtaincall/testing";
import fc from "fast-check";
import { app, resolved } from "../../support/commands.ts";

// The rules narrow the type of `args`. These tests hold the values to that type.

const KEYS = ["a", "b", "c"];
const count = (args) => ["a", "b"].filter((key) => args[key] !== null).length;
const RULES = [
  [{ exactlyOne: [["a", "b"]] }, (args) => count(args) === 1],
  [{ conflicts: [["a", "b"]] }, (args) => count(args) <= 1],
  [{ requires: { a: ["b"], b: ["c"] } }, ({ a, b, c }) => (!a || !!b) && (!b || !!c)],
  [{ exactlyOne: [["a", "b"]], implies: { c: { a: null } } }, (args) => count(args) === 1],
];

test.each(RULES)("%j is true of args from any source, and after any ask", async (rules, isTrue) => {
  const source = fc.constantFrom("none", "flag", "env");
  const asks = fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.boolean()), { maxLength: 3 });
  let seen = 0;
  const property = fc.asyncProperty(
    fc.tuple(source, source, source),
    asks,
    fc.boolean(),
    async (sources, asks, canAsk) => {
      const from = (wanted) => KEYS.filter((_, at) => sources[at] === wanted);
      const states = [];
      const run = async ({ args, ask }) => {
        states.push({ ...args });
        for (const [key, hasFallback] of asks) {
          await ask(key, hasFallback ? { fallback: "fallback" } : {}).catch(() => {});
          states.push({ ...args });
        }
      };
      const args = Object.fromEntries(KEYS.map((key) => [key, s.withEnv(key)]));
      await invoke(
        app({ args, rules, run }),
        from("flag").map((key) => `--${key}=flag`),
        {
          env: Object.fromEntries(from("env").map((key) => [key, "env"])),
          ...(canAsk && { answers: ["x", "y", "z"] }),
        },
      );
      seen += states.length;
      expect(states.filter((each) => !isTrue(each))).toEqual([]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
  expect(seen).toBeGreaterThan(100);
});

test.each([
  [[], "80"],
  [["--b=x"], null],
])("a fallback is in args unless a rival is, and ask gives it anyway: %j", async (words, a) => {
  const run = async ({ args, ask }) => [await ask("a", { fallback: "80" }), args.a];
  const command = app({
    args: { a: s, b: s },
    rules: { conflicts: [["a", "b"]] },
    run,
    output: true,
  });
  expect((await invoke(command, words)).result).toEqual(["80", a]);
});

test("omitNull leaves out only null, and changes nothing", async () => {
  const { args } = await resolved({ args: { a: s, b: s, c: s.variadic() } }, "--b=");
  expect(omitNull({ ...args, d: false })).toStrictEqual({ b: "", c: [], d: false });
  expect([omitNull(args) === args, args.a]).toEqual([false, null]);
});

test("with the sources, omitNull also leaves out a default, and a variadic that nothing gave", async () => {
  const parsers = { a: s.variadic(), b: s.variadic(), c: s.variadic().withDefault([]), d: s };
  const { args, sources } = await resolved({ args: parsers }, "--b x");
  expect(omitNull(args, sources)).toStrictEqual({ b: ["x"] });
});

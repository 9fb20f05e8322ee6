import { expect, test } from "bun:test";
import {
  parseAsInteger as integer,
  parseAsCount,
  parseAsDate,
  parseAsDuration,
  parseAsString as string,
} from "curtaincall";
import { parse, problems, resolved } from "../../support/commands.ts";

test("a step leaves the parser that it started from unchanged", async () => {
  const shared = string.withAlias("s");
  shared.withRequired().withAlias("x");
  expect(await parse({ it: shared }, "")).toEqual({ it: null });
  expect(await problems({ it: shared }, "-x")).toEqual(["unknown option '-x'"]);
});

test.each([
  ["a default is converted by a later map", integer.withDefault(2).map((n) => n * 2), "", 4],
  ["a default is not converted by an earlier map", integer.map((n) => n * 2).withDefault(2), "", 2],
  [
    "an async map converts the default too",
    string.withDefault("a").map(async (text) => `${text}!`),
    "",
    "a!",
  ],
  ["a default set before variadic becomes an array", string.withDefault("a").variadic(), "", ["a"]],
  [
    "map converts each value of a variadic",
    integer.variadic().withDefault([1, 2]).map(String),
    "",
    ["1", "2"],
  ],
  ["a default is not held to the range", integer.withDefault(0).withRange(1), "", 0],
  ["a count is mapped even when absent", parseAsCount.map((n) => n > 1), "", false],
  ["a count goes on from a stated value", parseAsCount, "--it --it=5 --it", 6],
  ["a variadic option is empty when absent", string.variadic(), "", []],
  [
    "unique drops repeats",
    integer.variadic({ unique: true, max: 2 }),
    "--it 1 --it 01 --it 2",
    [1, 2],
  ],
  [
    "unique compares objects by value",
    parseAsDate.variadic({ unique: true }),
    "--it 2026-01-01 --it 2026-01-01",
    [new Date("2026-01-01")],
  ],
  ["an implicit value stands for the bare flag", string.withImplicit("auto"), "--it", "auto"],
  [
    "an implicit value gives way to an attached one",
    string.withImplicit("auto"),
    "--it=never",
    "never",
  ],
  ["withName replaces the key", string.withName("other"), "--other x", "x"],
  ["a one-letter name is a short flag", string.withName("o"), "-o x", "x"],
  ["a long alias is a long flag", string.withAlias("a", "also"), "--also x", "x"],
  ["a hidden option works", string.hidden(), "--it x", "x"],
])("%s", async (_title, it, line, value) => {
  expect(await parse({ it }, line)).toEqual({ it: value });
});

test.each([
  [string.withImplicit("auto"), "--it never", "unexpected argument 'never'"],
  [string.withName("other"), "--it=x", "unknown option '--it'"],
  [
    string.variadic({ min: 2 }),
    "--it a",
    "invalid value for --it: expected at least 2 values, got 1",
  ],
  [string.variadic({ min: 1 }), "", "missing required option --it"],
  [
    string.positional().variadic({ max: 1 }),
    "a b",
    "invalid value for <it>: expected at most 1 value, got 2",
  ],
  [string.positional().variadic(), "", "missing required argument <it>"],
  [
    parseAsDuration.withRange(1000, 60_000),
    "--it 2m",
    "invalid value '2m' for --it: expected a value from 1s to 1m",
  ],
  [string.refine(async () => false, "no good"), "--it a", "invalid value 'a' for --it: no good"],
  [
    string.map(() => Promise.reject(new Error("no luck"))),
    "--it a",
    "invalid value 'a' for --it: no luck",
  ],
])("misuse %#: the message names the cause", async (it, line, message) => {
  expect(await problems({ it }, line)).toEqual([message]);
});

test("a computed default is called only when it is needed, and an array default is not shared", async () => {
  let calls = 0;
  const args = {
    n: integer.withDefault(() => ++calls),
    list: string.variadic().withDefault(["a"]),
  };
  (await parse(args, "--n 9")).list.push("b");
  expect(calls).toBe(0);
  expect(await parse(args, "")).toEqual({ n: 1, list: ["a"] });
});

test("explicit positions win over declaration order", async () => {
  expect(
    await parse(
      { b: string.positional(1), c: string.positional(), a: string.positional(0) },
      "1 2 3",
    ),
  ).toEqual({ a: "1", b: "2", c: "3" });
});

test("a deprecated flag works, and warns only when used", async () => {
  const args = { old: string.deprecated("use --new") };
  const stderr = "warning: '--old' is deprecated: use --new\n";
  expect(await resolved({ args }, "--old x")).toMatchObject({ args: { old: "x" }, stderr });
  expect((await resolved({ args }, "")).stderr).toBe("");
});

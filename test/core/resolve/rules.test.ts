import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsString, RuleError } from "curtaincall";
import { failure, parse, problems, resolved } from "../../support/commands.ts";

const on = parseAsBoolean;
const args = { a: on, b: on, c: on.withDefault(true) };

test.each([
  [
    { conflicts: [["a", "b", "c"]] },
    ["", "--a", "--a --no-b"],
    { "--a --b": "--a and --b cannot be used together" },
  ],
  [
    { exactlyOne: [["a", "c"]] },
    ["--a", "--c"],
    {
      "": "exactly one of --a or --c is required",
      "--a --c": "--a and --c cannot be used together",
    },
  ],
  [
    { atLeastOne: [["a", "b", "c"]] },
    ["--b", "--a --b"],
    { "": "at least one of --a, --b or --c is required" },
  ],
  [
    { requires: { a: ["b", "c"] } },
    ["", "--b", "--a --b --c"],
    { "--a": "--a requires --b and --c" },
  ],
])("%j", async (rules, accepted, refused) => {
  for (const line of accepted) await parse(args, line, { rules });
  for (const [line, message] of Object.entries(refused))
    expect(await problems(args, line, { rules })).toEqual([message]);
});

test("implied values follow chains, beat defaults, and give way to what was given", async () => {
  const rules = { implies: { b: { c: false }, a: { b: true } } };
  expect(await resolved({ args, rules }, "--a")).toMatchObject({
    args: { a: true, b: true, c: false },
    sources: { a: "flag", b: "implied", c: "implied" },
  });
  expect(await parse(args, "--a --c", { rules })).toEqual({ a: true, b: true, c: true });
  expect(await parse(args, "--no-a", { rules })).toEqual({ a: false, b: null, c: true });
});

test("an implied value satisfies a required option", async () => {
  const rules = { implies: { a: { name: "x" } } };
  expect(await parse({ a: on, name: parseAsString.withRequired() }, "--a", { rules })).toEqual({
    a: true,
    name: "x",
  });
});

test("validate sees the final values, and its message is a usage error before any hook", async () => {
  const setup = () => Promise.reject(new Error("a hook ran"));
  const error = await failure(
    parse(args, "--a", { setup, validate: async (got) => JSON.stringify(got) }),
  );
  expect(error).toBeInstanceOf(RuleError);
  expect(error).toMatchObject({
    rule: "validate",
    exitCode: 2,
    message: '{"a":true,"b":null,"c":true}',
  });
});

test("a conflict names where an untyped value came from", async () => {
  const rules = { implies: { a: { b: true } }, conflicts: [["b", "c"]] };
  expect(await problems(args, "--a --c", { rules })).toEqual([
    "--b (from --a) and --c cannot be used together",
  ]);
});

test("a question that could only break a rule is not asked", async () => {
  const rivals = { a: parseAsString.withDefault("x").withPrompt("A?"), b: parseAsString };
  const got = await resolved({ args: rivals, rules: { exactlyOne: [["a", "b"]] } }, "--b y", {
    answers: [],
  });
  expect(got.args).toEqual({ a: "x", b: "y" });
});

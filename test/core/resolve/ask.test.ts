import { expect, test } from "bun:test";
import {
  CancelledError,
  parseAsBoolean,
  parseAsEnum,
  parseAsInteger,
  parseAsList,
  parseAsString,
} from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app, words } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

const kind = parseAsEnum(["a", "b", "c"]);

/** Runs a command that asks for `it`, and gives the value as `result`. */
function asking(parser, question, line = "", options = {}) {
  const run = ({ ask }) => ask("it", question);
  return invoke(app({ args: { it: parser }, run, output: true }), words(line), options);
}

const repeatIn = ({ stderr }) => stderr.match(/(?<=without questions:\n {2}).*/g);

test("a flag, a variable, a config file or a rule answers without a question", async () => {
  const config = configFile({ name: "app" });
  const cwd = scratch({ ".git": "", "app.config.json": '{ "it": "c" }' });
  const parser = kind.withEnv("IT");
  expect((await asking(parser, {}, "--it a", { answers: [] })).result).toBe("a");
  expect((await asking(parser, {}, "", { answers: [], env: { IT: "b" } })).result).toBe("b");
  expect((await asking(parser, {}, "", { answers: [], config, cwd })).result).toBe("c");
  const implying = app({
    args: { it: kind, on: parseAsBoolean },
    rules: { implies: { on: { it: "b" } } },
    run: async ({ ask }) => [await ask("on"), await ask("it")],
    output: true,
  });
  expect((await invoke(implying, ["--on"], { answers: [] })).result).toEqual([true, "b"]);
  expect((await invoke(implying, [], { answers: [true] })).result).toEqual([true, "b"]);
});

test("where nobody can be asked, the fallback wins over the default", async () => {
  expect((await asking(kind.withDefault("a"), { fallback: "b", initial: "c" })).result).toBe("b");
  expect((await asking(kind.withDefault("a"), { initial: "c" })).result).toBe("a");
  expect((await asking(parseAsBoolean, { fallback: false })).result).toBe(false);
});

test.each([
  ["with no terminal", "", {}],
  ["under --no-input", "--no-input", { answers: ["a"] }],
  ["under --json", "--json", { answers: ["a"] }],
  ["in CI", "", { answers: ["a"], env: { CI: "1" } }],
])("%s, a question with no fallback is a missing flag", async (_when, line, options) => {
  const got = await asking(kind, { choices: ["a", { value: "b", label: "Bee" }] }, line, options);
  expect(got).toMatchObject({ exitCode: 2, stdout: "", error: { code: "MISSING_ARG", key: "it" } });
  expect(got.stderr).toStartWith("error: missing required option --it\n  choices: a, b\n");
});

test("a list of an enum offers its choices, and names them when it is missing", async () => {
  expect((await asking(parseAsList(kind), {})).error.hint).toBe("choices: a, b, c");
  const got = await asking(parseAsList(kind), {}, "", { answers: [["d"]] });
  expect(got.error.message).toContain("not among the options");
});

test("a default that the question rules out is not used", async () => {
  const outside = await asking(kind.withDefault("a"), { choices: ["b", "c"] });
  expect(outside.error.code).toBe("MISSING_ARG");
  const refused = await asking(parseAsString, { fallback: "x", validate: () => "it is taken" });
  expect(refused.error.message).toBe("invalid value 'x' for --it: it is taken");
  const empty = await asking(parseAsString, { choices: [] }, "", { answers: [] });
  expect(empty.error.message).toContain("there is nothing to choose from");
});

test("a given value must pass choices and validate, and the error says where it came from", async () => {
  const env = { IT: "c" };
  const chosen = await asking(kind.withEnv("IT"), { choices: ["a", "b"] }, "", {
    env,
    answers: [],
  });
  expect(chosen.exitCode).toBe(2);
  expect(chosen.error.message).toBe("invalid value 'c' for --it (from IT): expected one of a, b");
  const validate = async (n) => (n % 2 ? "expected an even number" : undefined);
  expect((await asking(parseAsInteger, { validate }, "--it 3")).exitCode).toBe(2);
  expect((await asking(parseAsInteger, { validate }, "--it 4")).result).toBe(4);
  const many = await asking(kind.variadic(), { choices: ["a"] }, "--it a --it b");
  expect(many.error.value).toBe("b");
});

test("an answer is asked for again until the parser and validate accept it", async () => {
  const validate = (n) => (n % 2 ? "expected an even number" : undefined);
  const got = await asking(parseAsInteger, { validate }, "", { answers: ["x", "", "3", "4"] });
  expect(got.result).toBe(4);
  expect(got.stderr).toMatch(/an integer.*answer is required.*an even number/s);
});

test("a refused secret is never shown", async () => {
  const validate = (token) => `${token} has expired`;
  const got = await asking(parseAsString.secret(), { validate }, "--it hunter22");
  expect(got.exitCode).toBe(2);
  expect(got.stderr).not.toContain("hunter22");
});

test.each([
  ["an empty line", parseAsString, { initial: "x", fallback: "y" }, "", "x", "--it=x"],
  ["a number", parseAsInteger, { choices: [1, 2] }, 2, 2, "--it=2"],
  [
    "a mapped enum",
    kind.map((k) => ({ k })),
    { choices: [{ k: "b" }] },
    { k: "b" },
    { k: "b" },
    "--it=b",
  ],
  ["several", kind.variadic(), { choices: ["a", "c"] }, ["a", "c"], ["a", "c"], "--it=a --it=c"],
  ["a list", parseAsList(kind), { choices: ["a", "c"] }, ["a", "c"], ["a", "c"], "--it=a,c"],
  ["none ticked", kind.variadic(), { initial: ["a"], fallback: [] }, [], [], "--no-input"],
  ["a list of an enum", parseAsList(kind), { fallback: [] }, [], [], "--it="],
  ["no", parseAsBoolean, {}, false, false, "--no-it"],
])(
  "%s gives the same value through the repeat command",
  async (_what, parser, question, answer, value, line) => {
    const got = await asking(parser, question, "", { answers: [answer] });
    expect([got.result, repeatIn(got)]).toEqual([value, [`app ${line}`]]);
    expect((await asking(parser, question, line, { answers: [] })).result).toEqual(value);
  },
);

const flow = app({
  args: { first: kind.withPrompt("First?"), region: parseAsString.global() },
  setup: async ({ ask }) => void (await ask("region", { message: "Region?" })),
  commands: {
    go: app({
      meta: { name: "go" },
      args: { name: parseAsString.positional().optional() },
      async run({ ask, args, sources, canAsk }) {
        const name = await ask("name", { message: "Name?", fallback: "x" });
        return { name, again: await ask("name"), args, source: sources.name, canAsk };
      },
      output: true,
    }),
  },
});

test("answers reach args and later hooks, are asked once, and share one repeat command", async () => {
  const got = await invoke(flow, ["go"], { answers: ["b", "north", "my app"] });
  const args = { region: "north", name: "my app" };
  expect(got.result).toEqual({
    name: "my app",
    again: "my app",
    args,
    source: "prompt",
    canAsk: true,
  });
  expect(repeatIn(got)).toEqual(["app --first=b --region=north go 'my app'"]);
  const unasked = await invoke(flow, words("--first a --region s go"));
  expect(unasked).toMatchObject({ stderr: "", result: { source: "default", canAsk: false } });
});

test("a cancelled question prints no repeat command", async () => {
  const got = await invoke(flow, ["go"], { answers: ["b", "north", new CancelledError()] });
  expect([got.exitCode, repeatIn(got)]).toEqual([130, null]);
});

test("an answer that breaks a rule is refused, and an unknown key is the author's mistake", async () => {
  const rivals = app({
    args: { a: parseAsString, b: parseAsString },
    rules: { conflicts: [["a", "b"]] },
    run: ({ ask }) => ask("a"),
  });
  const got = await invoke(rivals, ["--b=1"], { answers: ["x"] });
  expect([got.error.code, repeatIn(got)]).toEqual(["RULE", null]);
  expect((await invoke(app({ run: ({ ask }) => ask("nope") }))).error.code).toBe("DEFINITION");
});

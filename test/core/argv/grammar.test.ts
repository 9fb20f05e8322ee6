import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsCount, parseAsFloat, parseAsString } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, failure, parse, problems, resolved } from "../../support/commands.ts";

const args = {
  name: parseAsString.withAlias("n"),
  dryRun: parseAsBoolean.withAlias("x"),
  verbose: parseAsCount.withAlias("v"),
  offset: parseAsFloat,
  baseURL: parseAsString,
  rest: parseAsString.positional().variadic().optional(),
};

test.each([
  ...["--name a", "--name=a", "-n a", "-na", "-n=a", "--name b -n a"].map((line) => [
    line,
    { name: "a" },
  ]),
  ["--name=", { name: "" }],
  ["--name=--x=1", { name: "--x=1" }],
  ["--name -", { name: "-" }],
  ["-xvvn a", { dryRun: true, verbose: 2, name: "a" }],
  ["-xnv", { dryRun: true, name: "v", verbose: 0 }],
  ["a --name b c", { name: "b", rest: ["a", "c"] }],
  ["a -- --name -- -x", { name: null, rest: ["a", "--name", "--", "-x"] }],
  ["--dryRun", { dryRun: true }],
  ["--base-url u", { baseURL: "u" }],
  ...["--no-dry-run", "--no-dryRun", "--dry-run=false", "-x=no", "-x --no-dry-run"].map((line) => [
    line,
    { dryRun: false },
  ]),
  ["--dry-run false", { dryRun: true, rest: ["false"] }],
  ["--offset -1.5 -5 -.5 -1e3", { offset: -1.5, rest: ["-5", "-.5", "-1e3"] }],
  ["--name=--help -- --help", { name: "--help", rest: ["--help"] }],
  ["help", { rest: ["help"] }],
])("%s gives %j", async (line, expected) => {
  expect(await parse(args, line)).toMatchObject(expected);
});

test.each([
  ["--dry", "unknown option '--dry'"],
  ["-xq", "unknown option '-q'"],
  ["--no-name", "unknown option '--no-name'"],
  ["--name", "--name needs a value"],
  ["--name --dry-run", "--name needs a value"],
  ["--name -whatever", "--name needs a value"],
  ["--name -- a", "--name needs a value"],
  ["--no-dry-run=true", "invalid value for --no-dry-run: it takes no value"],
  ["--help=x", "invalid value for --help: it takes no value"],
  ["--constructor", "unknown option '--constructor'"],
  ["--größe -é", "unknown option '--größe'", "unknown option '-é'"],
  ["--名前", "unknown option '--名前'"],
])("%s is refused: %s", async (line, ...messages) => {
  expect(await problems(args, line)).toEqual(messages);
});

test("a dashed word after an option points to the joined form", async () => {
  expect((await failure(parse(args, "--name --dry-run"))).hint).toContain("'--name=--dry-run'");
});

test.each(["- fixed a bug", "-----BEGIN", "-1d", "--1", "---", "-?", "-_", "--__proto__", "-🚀"])(
  "'%s' cannot be a flag, so it is a value or a positional",
  async (word) => {
    expect(await parse(args, ["--name", word, word])).toMatchObject({ name: word, rest: [word] });
  },
);

test("a word that starts with a declared flag is a flag, whatever it starts with", async () => {
  const digits = { one: parseAsBoolean.withAlias("1"), n: parseAsFloat };
  expect(await parse(digits, "-1 --n=-5")).toEqual({ one: true, n: -5 });
  expect(await parse(digits, "--n -5")).toEqual({ one: null, n: -5 });
  expect(await problems(digits, "--n -1")).toEqual(["--n needs a value"]);
  expect(await problems(digits, "-1d")).toEqual(["unknown option '-d'"]);
  const odd = { "2fa": parseAsBoolean, hidden: parseAsBoolean.withAlias("."), n: parseAsFloat };
  expect(await parse(odd, "--2fa -. --n -.5")).toEqual({ "2fa": true, hidden: true, n: -0.5 });
});

test("a group's digit flag does not take a number from its default command", async () => {
  const add = app({ args: { n: parseAsFloat }, run: ({ args }) => console.log(args.n) });
  const args = { five: parseAsBoolean.withAlias("5") };
  const group = app({ args, commands: { add }, defaultCommand: "add" });
  expect((await invoke(group, ["-n", "-5"])).stdout).toBe("-5\n");
});

test("a default command's flag need not start with a letter", async () => {
  const login = app({
    args: { "2fa": parseAsBoolean },
    run: ({ args }) => console.log(args["2fa"]),
  });
  const group = app({ run: undefined, commands: { login }, defaultCommand: "login" });
  expect((await invoke(group, ["--2fa"])).stdout).toBe("true\n");
  expect((await invoke(group, ["help", "-?"])).stdout).toContain("COMMANDS");
});

test("a declared name wins over a negation and over a built-in", async () => {
  const own = {
    cache: parseAsBoolean,
    noCache: parseAsString,
    host: parseAsString.withAlias("h"),
    version: parseAsString,
  };
  const meta = { name: "app", version: "1.0.0" };
  expect(await parse(own, "--no-cache x -h y --version z", { meta })).toEqual({
    cache: null,
    noCache: "x",
    host: "y",
    version: "z",
  });
  expect((await resolved({ meta, args: own }, "-v")).stdout).toBe("1.0.0\n");
});

test("from a passthrough's first word on, nothing is a flag", async () => {
  const wrapper = { x: parseAsBoolean, rest: parseAsString.positional().variadic().passthrough() };
  expect(await parse(wrapper, "-x ls -x -- --help")).toEqual({
    x: true,
    rest: ["ls", "-x", "--", "--help"],
  });
});

test("names from Object.prototype are ordinary keys", async () => {
  const got = await parse(
    { ["__proto__"]: parseAsString, constructor: parseAsString, toString: parseAsString },
    "--__proto__ a --to-string b",
  );
  expect(Object.entries(got)).toEqual([
    ["__proto__", "a"],
    ["constructor", null],
    ["toString", "b"],
  ]);
});

test("100,000 words parse, and 100,000 mistakes are all listed but not all printed", async () => {
  expect((await parse(args, Array(100_000).fill("a"))).rest).toHaveLength(100_000);
  const { error, stderr } = await resolved({ args }, Array(100_000).fill("--nope"));
  expect(error.issues).toHaveLength(100_000);
  expect(stderr).toContain("and 99950 more");
});

const { rest: _, ...options } = args;

test.each(["--", "-", "--q", "-q", "--offset=", "--offset=1", "-5"])(
  "a 1 MB word after '%s' is refused in a short message",
  async (start) => {
    const { exitCode, stderr } = await resolved({ args: options }, [
      `${start}${"1".repeat(2 ** 20)}q`,
    ]);
    expect(exitCode).toBe(2);
    expect(stderr.length).toBeLessThan(300);
  },
);

import { expect, test } from "bun:test";
import * as kit from "curtaincall";
import { invoke } from "curtaincall/testing";
import fc from "fast-check";
import { splitLine, wordsOf } from "../../../src/core/argv/split.ts";
import { shellQuote } from "../../../src/core/render/text.ts";
import { app, parse, resolved } from "../../support/commands.ts";

const { parseAsString, parseAsBoolean, parseAsCount, parseAsInteger } = kit;
const check = (...parts) =>
  fc.assert(fc.asyncProperty(...parts), { seed: 20_260_101, numRuns: 300 });
const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.string({ unit: fc.constantFrom(..."-=,\\{a1 '\"") }),
);
const natural = fc.maxSafeNat();

test.each([
  ["string", parseAsString, text],
  ["integer", parseAsInteger, fc.maxSafeInteger()],
  ["float", kit.parseAsFloat, fc.double({ noNaN: true, noDefaultInfinity: true })],
  ["bigint", kit.parseAsBigInt, fc.bigInt()],
  ["boolean", parseAsBoolean, fc.boolean()],
  ["enum", kit.parseAsEnum(["a", "A", "b"]), fc.constantFrom("a", "A", "b")],
  ["count", parseAsCount, natural],
  ["port", kit.parseAsPort, fc.integer({ min: 1, max: 65535 })],
  ["url", kit.parseAsUrl, fc.webUrl().map((url) => new URL(url))],
  [
    "regexp",
    kit.parseAsRegExp,
    fc.string({ minLength: 1 }).map((source) => new RegExp(RegExp.escape(source))),
  ],
  ["date", kit.parseAsDate, fc.date({ noInvalidDate: true })],
  ["duration", kit.parseAsDuration, natural],
  [
    "bytes",
    kit.parseAsBytes,
    fc.oneof(
      natural,
      fc.nat(4096).map((n) => n * 1024),
    ),
  ],
  ["json", kit.parseAsJson(), fc.json().map((json) => JSON.parse(json))],
  // One empty item cannot be written: the empty text is the empty list.
  ["list", kit.parseAsList(parseAsString), fc.array(text).filter((items) => items.join() !== "")],
  [
    "tuple",
    kit.parseAsTuple([parseAsString, parseAsInteger, parseAsString]),
    fc.tuple(text, fc.integer(), text),
  ],
  ["record", kit.parseAsRecord(parseAsString), fc.dictionary(text, text)],
])("serialize then parse is the identity for %s", (_name, parser, values) =>
  check(values, async (value) => expect(parser.parse(parser.serialize(value))).toEqual(value)),
);

const args = {
  name: parseAsString.withAlias("n"),
  all: parseAsBoolean.withAlias("a"),
  brief: parseAsBoolean.withAlias("b"),
  count: parseAsCount.withAlias("c"),
  rest: parseAsString.positional().variadic().optional(),
};

test("joined and split forms agree", () =>
  check(
    text.filter((value) => !value.startsWith("-")),
    async (value) => {
      for (const line of [["--name", value], [`--name=${value}`], ["-n", value], [`-n=${value}`]]) {
        expect((await parse(args, line)).name).toBe(value);
      }
    },
  ));

test("a cluster equals its letters", () =>
  check(fc.array(fc.constantFrom(..."abc"), { minLength: 1 }), async (letters) =>
    expect(await parse(args, [`-${letters.join("")}n`, "x"])).toEqual(
      await parse(args, [...letters.map((letter) => `-${letter}`), "-n", "x"]),
    ),
  ));

const word = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.constantFrom(
      ..."-- - -a -abc -n --name --name= --no-all --help -v help one two deep x --size -5 --size=9 --loud __proto__ constructor".split(
        " ",
      ),
    ),
  },
  { weight: 1, arbitrary: text },
);

test("nothing after -- is a flag", () =>
  check(fc.array(word), async (rest) =>
    expect(await parse(args, ["--", ...rest])).toEqual({
      name: null,
      all: null,
      brief: null,
      count: 0,
      rest,
    }),
  ));

const moved = {
  name: parseAsString.withAlias("n").allowDash(),
  all: parseAsBoolean.withAlias("a"),
  size: parseAsString.withImplicit("some", { takesNext: true }),
  level: kit.parseAsEnum(["x", "deep"]).withImplicit("x", { takesNext: true }),
  tag: parseAsString.variadic({ greedy: true, separator: "," }),
  words: parseAsString.positional().variadic().optional().passthrough({ unknown: true }),
};
const withRest = { ...moved, after: parseAsString.rest() };

test("allowDash takes any word, and rest takes any words", () =>
  check(word, fc.array(word), async (name, after) =>
    expect(await parse(withRest, ["x", "-n", name, "--", ...after])).toMatchObject({
      name,
      words: ["x"],
      after,
    }),
  ));

test("a word with no letter after its dashes is a value", () =>
  check(fc.stringMatching(/^--?[ !-,.-@[-`].*$/), async (value) =>
    expect(await parse(args, ["-n", value, value])).toMatchObject({ name: value, rest: [value] }),
  ));

test("unknown words keep their order wherever a known flag stands among them", () =>
  check(
    fc.array(fc.constantFrom("-z", "-az", "--zoo", "--zoo=1", "x", "-", "-5", "help")),
    fc.nat(),
    async (words, at) =>
      expect(await parse(moved, words.toSpliced(at % 5, 0, "-an", "v"))).toMatchObject({
        all: true,
        name: "v",
        words,
      }),
  ));

test("a separator reads what a list writes, and greedy equals repeating the flag", () =>
  check(
    fc.array(
      text.filter((item) => /^[^-]/.test(item)),
      { minLength: 1 },
    ),
    async (tag) => {
      const list = kit.parseAsList(parseAsString);
      const each = tag.map((item) => list.serialize([item]));
      const lines = [[list.serialize(tag)], each].map((words) => ["--tag", ...words]);
      for (const line of [...lines, each.flatMap((item) => ["--tag", item])]) {
        expect((await parse(moved, line)).tag).toEqual(tag);
      }
    },
  ));

test.each([
  ["positionals", moved],
  ["a rest", withRest],
])("with %s, the repeat command gives the same values", (_name, more) => {
  const definition = { args: { who: parseAsString.withPrompt("Who?"), ...more } };
  const known = "-- -a -n --size --level --tag --zoo x deep a,b a\\,b -5 help".split(" ");
  return check(fc.array(fc.constantFrom(...known), { maxLength: 7 }), async (line) => {
    const first = await resolved(definition, line, { answers: ["me"] });
    fc.pre(first.exitCode === 0);
    const [, ...again] = wordsOf(splitLine(/^ {2}app .*/m.exec(first.stderr)[0]));
    expect((await resolved(definition, again)).args).toEqual(first.args);
  });
});

function tree(mount) {
  const leaf = (name, more) =>
    app({ meta: { name }, run: ({ args, command }) => console.log(command.path, args), ...more });
  const deep = leaf("deep", {
    args: { rest: parseAsString.positional().variadic().passthrough() },
  });
  const two = leaf("two", {
    args: { size: parseAsInteger, file: parseAsString.positional() },
    commands: { deep: mount(deep) },
  });
  const commands = {
    one: mount(leaf("one", { args })),
    two: mount(two),
    x: mount(leaf("x", { args: withRest })),
  };
  return app({
    meta: { name: "app", version: "1" },
    args: { loud: parseAsBoolean.global() },
    defaultCommand: "one",
    commands,
  });
}

test("any words give a result or a usage error, and the same from an eager and a lazy tree", () => {
  const [eager, lazy] = [
    tree((command) => command),
    tree((command) => async () => ({ default: command })),
  ];
  return check(fc.array(word, { maxLength: 6 }), async (line) => {
    const [first, second] = [await invoke(eager, line), await invoke(lazy, line)];
    expect(first.exitCode).toBe(first.error instanceof kit.UsageError ? 2 : 0);
    // Only the hints differ: an eager tree knows which other command has a flag.
    expect([second.exitCode, second.stdout, second.error?.message]).toEqual([
      first.exitCode,
      first.stdout,
      first.error?.message,
    ]);
  });
});

test("no parser answers any text with anything but a value or a usage error", () => {
  const parsers = Object.entries(kit).filter(
    ([name, parser]) => name.startsWith("parseAs") && parser.spec,
  );
  const all = Object.fromEntries([
    ...parsers,
    ["json", kit.parseAsJson()],
    ["record", kit.parseAsRecord(parseAsInteger)],
  ]);
  return check(text, async (value) => {
    const { error } = await resolved(
      { args: all },
      Object.keys(all).map((key) => `--${key}=${value}`),
    );
    expect(error).toBeInstanceOf(kit.InvalidValueError);
  });
});

test("splitting undoes shell quoting", () =>
  check(fc.array(fc.string()), async (line) =>
    expect(wordsOf(splitLine(line.map(shellQuote).join(" ")))).toEqual(line),
  ));

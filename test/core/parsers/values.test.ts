import { describe, expect, test } from "bun:test";
import * as kit from "curtaincall";
import * as v from "valibot";
import { z } from "zod";
import { parse, problems } from "../../support/commands.ts";
import { BUN, run } from "../../support/processes.ts";

const { parseAsString: string, parseAsInteger: integer, createParser } = kit;
const list = kit.parseAsList(string);

// Each row: a parser, the texts that it accepts with their values, and those it refuses with why.
const TABLE = {
  string: [
    string,
    [
      ["007", "007"],
      ["", ""],
      [" a ", " a "],
    ],
    [],
  ],
  integer: [
    integer,
    [
      ["42", 42],
      ["-7", -7],
      ["+5", 5],
      ["007", 7],
      ["-0", 0],
    ],
    [
      ...["", "-", "1.5", "1e3", "0x10", "12abc", " 1", "1_000", "１"].map((text) => [
        text,
        "an integer",
      ]),
      ["9007199254740993", "rounded"],
    ],
  ],
  float: [
    kit.parseAsFloat,
    [
      ["1.5", 1.5],
      [".5", 0.5],
      ["-1e3", -1000],
      ["0.10000000000000001", 0.1],
      ["1e21", 1e21],
    ],
    [
      ...["", "NaN", "Infinity", "1.5x", "1,5", "."].map((text) => [text, "a number"]),
      ...["1e999", "1e-999", "9007199254740993"].map((text) => [text, "rounded"]),
    ],
  ],
  bigint: [
    kit.parseAsBigInt,
    [["-9007199254740993", -9007199254740993n]],
    [
      ["", "integer"],
      ["1n", "integer"],
    ],
  ],
  boolean: [
    kit.parseAsBoolean,
    [
      ["YES", true],
      ["on", true],
      ["1", true],
      ["False", false],
      ["no", false],
      ["OFF", false],
      ["0", false],
    ],
    [
      ["", "true, false"],
      ["2", "true, false"],
    ],
  ],
  enum: [
    kit.parseAsEnum(["dev", "ab", "AB"]),
    [
      ["dev", "dev"],
      ["DEV", "dev"],
      ["AB", "AB"],
    ],
    [
      ["Ab", "one of dev, ab, AB"],
      ["constructor", "one of"],
    ],
  ],
  port: [
    kit.parseAsPort,
    [
      ["1", 1],
      ["65535", 65535],
    ],
    ["0", "65536", "80x", "-1"].map((text) => [text, "a port"]),
  ],
  url: [
    kit.parseAsUrl,
    [["https://a.test/x", new URL("https://a.test/x")]],
    ["a.test", "localhost:3000"].map((text) => [text, "absolute URL"]),
  ],
  regexp: [kit.parseAsRegExp, [["^a+$", /^a+$/]], [["(", "regular expression"]]],
  date: [
    kit.parseAsDate,
    [
      ["2024-02-29", new Date("2024-02-29T00:00:00Z")],
      ["2026-04-03T10:00+02", new Date("2026-04-03T08:00:00Z")],
      ["2026-04-03 10:00:01.5-0130", new Date("2026-04-03T11:30:01.500Z")],
    ],
    [
      ["2026-02-30", "does not exist"],
      ["2025-02-29", "does not exist"],
      ["2026-01-01T25:00Z", "does not exist"],
      ["03/04/2026", "ambiguous"],
      ["tomorrow", "ISO 8601"],
    ],
  ],
  duration: [
    kit.parseAsDuration,
    [
      ["1h30m", 5_400_000],
      ["1.1s", 1100],
      ["250ms", 250],
      ["1w 1d", 691_200_000],
      ["0", 0],
    ],
    [
      ["30", "with units"],
      ["", "with units"],
      ["1h30", "with units"],
      ["-1s", "with units"],
      ["1M", "with units"],
      ["0.5ms", "rounded"],
    ],
  ],
  bytes: [
    kit.parseAsBytes,
    [
      ["512", 512],
      ["10MB", 1e7],
      ["2GiB", 2 ** 31],
      ["1.5 kb", 1500],
    ],
    [
      ["10M", "a size"],
      ["1.5", "rounded"],
      ["-1", "a size"],
    ],
  ],
  json: [
    kit.parseAsJson(),
    [
      ['{"a":[1,"]"]}', { a: [1, "]"] }],
      ["null", null],
    ],
    [
      ["{", "JSON"],
      ["12345678901234567890", "rounded"],
      ["[".repeat(101), "more than 100 levels"],
    ],
  ],
  "json with a schema": [
    kit.parseAsJson(z.object({ a: z.number() })),
    [['{"a":1}', { a: 1 }]],
    [['{"a":"x"}', "a: Invalid input"]],
  ],
  list: [
    list,
    [
      ["a,b", ["a", "b"]],
      ["", []],
      ["a\\,b,c", ["a,b", "c"]],
      ["C:\\a,C:\\b", ["C:\\a", "C:\\b"]],
    ],
    [],
  ],
  "list of checked numbers": [
    kit.parseAsList(integer.withRange(1, 5), ":"),
    [["1:5", [1, 5]]],
    [
      ["1:6", "from 1 to 5"],
      ["1:", "an integer"],
    ],
  ],
  tuple: [
    kit.parseAsTuple([integer, string]),
    [["3,x", [3, "x"]]],
    [
      ["3", "2 values"],
      ["x,3", "an integer"],
    ],
  ],
  record: [
    kit.parseAsRecord(string),
    [
      ["a=1=2", { a: "1=2" }],
      ['{"a":"1","b":2}', { a: "1", b: "2" }],
    ],
    [
      ["a", "key=value"],
      ["=1", "key=value"],
    ],
  ],
  functions: [
    createParser({ parse: (text) => (text === "x" ? 0 : null) }, { typeName: "ex" }),
    [["x", 0]],
    [["y", "expected a valid ex"]],
  ],
  "async function": [
    createParser({
      parse: async (text) => (text ? text.length : Promise.reject(new Error("too short"))),
    }),
    [["abc", 3]],
    [["", "too short"]],
  ],
  "Standard Schema": [
    createParser(v.pipe(v.string(), v.email("not an address"))),
    [["a@b.test", "a@b.test"]],
    [["a", "not an address"]],
  ],
  "async schema": [
    createParser(z.string().refine(async (text) => text === "ok", "not ok")),
    [["ok", "ok"]],
    [["no", "not ok"]],
  ],
  safeParse: [
    createParser({
      safeParse: (text) =>
        text ? { success: true, data: 1 } : { success: false, error: new Error("empty") },
    }),
    [["a", 1]],
    [["", "empty"]],
  ],
};

describe.each(Object.entries(TABLE))("%s", (_name, [parser, accepted, refused]) => {
  for (const [text, value] of accepted) {
    test(`reads '${text}'`, async () => {
      expect(await parse({ it: parser }, [`--it=${text}`])).toEqual({ it: value });
      expect(await parser.parse(text)).toEqual(value);
    });
  }
  for (const [text, reason] of refused) {
    test(`refuses '${text.slice(0, 30)}'`, async () => {
      expect(await problems({ it: parser }, [`--it=${text}`])).toEqual([
        expect.stringContaining(reason),
      ]);
      expect(await parser.parse(text)).toBeNull();
    });
  }
});

test("a time without an offset is local, and a skipped hour does not exist", async () => {
  const script = `import { parseAsDate } from "curtaincall";
    console.log(JSON.stringify(["2026-07-01T12:00", "2026-03-29T02:30"].map(parseAsDate.parse)));`;
  const { stdout } = await run([BUN, "-e", script], { env: { TZ: "Europe/Berlin" } });
  expect(JSON.parse(stdout)).toEqual(["2026-07-01T10:00:00.000Z", null]);
});

test("a record merges its words, and __proto__ is an ordinary key", async () => {
  const { set } = await parse(
    { set: kit.parseAsRecord(integer) },
    "--set a=1 --set __proto__=2 --set a=3",
  );
  expect(Object.entries(set)).toEqual([
    ["a", 3],
    ["__proto__", 2],
  ]);
});

import { afterEach, describe, expect, mock, spyOn, test } from "bun:test";
import { YAMLException } from "js-yaml";
import { formatOf, parseText } from "../../src/config/parse.ts";
import * as library from "../../src/config/syntax/js-yaml.ts";
import { MAX_BYTES } from "../../src/config/syntax/tree.ts";
import { configMessages } from "../../src/messages/config.ts";
import { chance } from "./samples.ts";

const toPlain = (_key, value) => (value instanceof Map ? Object.fromEntries(value) : value);
const read = (text) => JSON.parse(JSON.stringify(parseText(formatOf(".yaml"), text), toPlain));

function refusal(text) {
  try {
    return read(text);
  } catch (error) {
    return error.explain(configMessages);
  }
}

afterEach(() => mock.restore());

/** Forms that js-yaml refuses, and texts that only look like them. `#` marks a place for a comment. */
const FORMS = [
  ["[#\n  1,#\n]#", [1]],
  ["{#\n  a: [#\n    x#\n  ]#\n}#", { a: ["x"] }],
  ["[ a#\n, 'b'#\n]#", ["a", "b"]],
  ["[#\n]#", []],
  ["{ a#\n: b, c\n:d }#", { a: "b", c: "d" }],
  ["[&a#\n  x, *a, !!str#\n  1]#", ["x", "x", "1"]],
  ["[a,\tb#\n]#", ["a", "b"]],
  ["{?}#", { null: null }],
  [",#", ","],
  [", a [#", ", a ["],
  ["#\n- ,#\n- [#\n  1#\n]#\n- ,: ,#", [",", [1], { ",": "," }]],
  ["{ a: , b: 1#\n}#", { a: null, b: 1 }],
  ["| -#\n  a", "a"],
  ["|#\n  a: [\n  ]\n  , 'b", "a: [\n]\n, 'b\n"],
  [">-#\n  {\n  b: ,", "{ b: ,"],
  ["it's [\n  , b#", "it's [ , b"],
  ["a\n  [b#", "a [b"],
  ['"a \\" [\n  , b: ,"#', 'a " [ , b: ,'],
  ["['a '' ]',#\n]#", ["a ' ]"]],
];
const COMMENTS = ["|", "split on |", "a > b >-", "[", "] }", "it's", '"', "a: ,", "&a", "!", "\t#"];

/** A seeded file with this many keys, and its value. */
function sample(seed, size) {
  const { pick, below } = chance(seed);
  const comment = () => pick(["", "", ` # ${pick(COMMENTS)}`, `\t#${pick(COMMENTS)}`]);
  const pad = " ".repeat(1 + below(6));
  const entries = Array.from({ length: size }, (_, at) => [`k${at}`, ...pick(FORMS)]);
  const lines = entries.map(([key, form]) => `${key}: ${form.replaceAll("#", comment)}`);
  const body = lines.join(`\n# ${pick(COMMENTS)}\n`).replaceAll("\n", `\n${pad}`);
  const data = Object.fromEntries(entries.map(([key, , value]) => [key, value]));
  return { text: `data:\n${pad}${body}\n`, value: { data } };
}

describe("the forms that js-yaml refuses", () => {
  test("open with any comments, in a file of any size", () => {
    for (let seed = 0; seed < 300; seed++) {
      const { text, value } = sample(seed, seed % 100 === 0 ? 4000 : 1 + (seed % 20));
      expect(read(text), `seed ${seed}`).toEqual(value);
    }
  });

  test.each([
    ["a: [\n  1, # split on |\n]\n", { a: [1] }],
    ["%YAML 2.0\n---\na: ,", { a: "," }],
  ])("%j opens", (text, value) => {
    expect(read(text)).toEqual(value);
  });

  test.each([
    ["commas", "- delimiter: ,\n", { delimiter: "," }],
    ["brackets", "- [\n]\n", []],
    ["anchors", "- [&a\n  x]\n", ["x"]],
  ])("the largest file of %s is parsed once, and does not grow", (_what, item, value) => {
    const parse = spyOn(library, "parseEvents");
    const count = Math.floor((MAX_BYTES - 3) / item.length);
    const text = `a:\n${item.repeat(count)}`;
    expect(read(text).a).toEqual(Array(count).fill(value));
    expect(parse.mock.calls.map(([given]) => given.length)).toEqual([text.length]);
  });
});

test("if js-yaml rewords its messages, the same files open and a bad one is refused at its line", () => {
  const { parseEvents } = library;
  const parse = spyOn(library, "parseEvents").mockImplementation((text, options) => {
    try {
      return parseEvents(text, options);
    } catch (error) {
      throw new YAMLException("ungültig", error.mark);
    }
  });
  const { text, value } = sample(1, 300);
  expect(read(text)).toEqual(value);
  expect(parse).toHaveBeenCalled();
  expect(refusal("a: 1\nb: [x,, y]")).toBe(
    "it is not valid YAML, near line 2 (there is more text after the end of a value)",
  );
  expect(refusal("a: 1\nb: 'x")).toContain("line 2 (the ' is not closed)");
});

test.each([
  ["data:\n  text: 'one\n  two'\n", "line 3 (the line does not fit the indentation"],
  ['a: "one\n  two\nthree" # c\nb: 1', "line 3 (the line does not fit the indentation"],
  ['a: "one \\\ntwo"', "line 2 (the line does not fit the indentation"],
  ["a: ['one\ntwo', x]", "line 2 (the line does not fit the indentation"],
  ["a: 'one\n\ttwo'", "line 2 (indent with spaces"],
  ["a: 'one\nb: 2", "line 1 (the ' is not closed"],
  ["a: 'one\n  two\n  three", "line 1 (the ' is not closed"],
  ["a: 'one\nb: 'two'", "line 1 (the ' is not closed"],
  ['a: "one\nb: ""', 'line 1 (the " is not closed'],
  ['a: "C:\\dir\\"\nb: 1', "line 1 (unknown escape"],
  ['a: "one\n  \\u12"', "line 2 (unknown escape"],
  ["a: [\n  1\nb: 2", "line 3 (a bracket is not closed"],
  ["a: [\n1\n]", "line 2 (a bracket is not closed, or a line inside it is not indented"],
])("%j is refused near %s", (text, cause) => {
  expect(refusal(text)).toContain(cause);
});

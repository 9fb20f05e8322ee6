import { describe, test } from "bun:test";
import { expectSame, expectSameValue, template } from "./differential.ts";

/** Every piece of shell syntax that can touch a value, with what has to follow to close it. */
const SYNTAX = [
  ...[
    ..."~*?!#=,.-/:%@^+2$\\",
    "~/",
    "~1",
    "**",
    "$A",
    "$9",
    "\\$",
    "\\\\",
    "\\\n",
    "''",
    '""',
    "'q'",
    '"q"',
    "{x,y}",
    "[a]",
    "$(echo s)",
  ],
  ...[
    " ",
    ";echo ",
    "\necho ",
    "|cat ",
    "&&echo ",
    "||echo ",
    ">f",
    ">>f",
    "2>f",
    "1>f",
    "0<a.txt",
    "3>f",
    "2>>f",
    "&>f",
    "2>&1",
    "<a.txt",
    ">",
    "<",
  ],
];
const BRACKETS = [
  ['"', '"'],
  ["'", "'"],
  ["{", ",b}"],
  ["{b,", "}"],
  ["$(echo ", ")"],
  ['"$(echo ', ')"'],
  ["`echo ", "`"],
  ["`echo s`", ""],
  ['"\\', '"'],
  ["'\\", "'"],
  ['"$A', '"'],
  ['"', '~"'],
];
const NEIGHBOURS = [
  ...SYNTAX.flatMap((piece) => [
    [piece, ""],
    ["", piece],
  ]),
  ...BRACKETS,
];
const VALUES = ["a", "2", "", "a b", "~", "~a", "a~", "*", "/x", "{x,y}"];
const ENV = { PATH: process.env.PATH, HOME: "/home", A: "variable" };

describe.each(["echo ", "printf '[%s]' "])(
  "after %j, a value means what it means in Bun",
  (start) => {
    test.each(NEIGHBOURS)("between %j and %j", async (before, after) => {
      // The path /x is outside the test's folder.
      const values = VALUES.filter((value) => !(value === "/x" && /[<>]/.test(before + after)));
      for (const value of values) await expectSameValue([start + before, after], value, ENV);
    });
  },
);

test.each([
  [["", "=b printenv NAME"], "NAME"],
  [["N", "=b printenv NAME"], "AME"],
  [["export ", "=b; printenv NAME"], "NAME"],
  [["NAME=", "~ printenv NAME"], "a"],
  [["NAME=~", " printenv NAME"], "/a"],
  [["echo $A", "=b"], "x"],
  [["[[ ", " a.txt ]] && echo yes"], "-f"],
  [["[[ a ", " a ]] && echo yes"], "=="],
  [["[[ -n ", " ]] && echo yes"], "-n"],
  [["[[ ", " == -f ]] && echo yes"], "-f"],
  [["", " true; then echo yes; fi"], "if"],
  [["", " sub; pwd"], "cd"],
  [["ec", " a"], "ho"],
])("in %j, the value %j means what it means in Bun", (raw, value) =>
  expectSame((sh) => sh(template(...raw), value).env(ENV)),
);

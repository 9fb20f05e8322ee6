import { expect, test } from "bun:test";
import { parseAsCount, parseAsString } from "curtaincall";
import fc from "fast-check";
import { splitLine, wordsOf } from "../../../src/core/argv/split.ts";
import { parse } from "../../support/commands.ts";

const hasGetopt = Bun.spawnSync(["sh", "-c", "getopt -T"]).exitCode === 4;

const args = {
  all: parseAsCount.withAlias("a"),
  brief: parseAsCount.withAlias("b"),
  name: parseAsString.withAlias("n").variadic(),
  color: parseAsString.withImplicit("").variadic(),
  rest: parseAsString.positional().variadic().optional(),
};

/** What util-linux makes of the words, in the shape of `args`; `null` if it refuses them. */
function getopt(line) {
  const { stdout, success } = Bun.spawnSync([
    "getopt",
    "-o",
    "abn:",
    "-l",
    "all,brief,name:,color::",
    "--",
    ...line,
  ]);
  if (!success) return null;
  const words = wordsOf(splitLine(stdout.toString()));
  const result = { all: 0, brief: 0, name: [], color: [], rest: words };
  for (let flag = words.shift(); flag !== "--"; flag = words.shift()) {
    const key = Object.keys(result).find((name) => flag === `--${name}` || flag === `-${name[0]}`);
    if (Array.isArray(result[key])) result[key].push(words.shift());
    else result[key]++;
  }
  return result;
}

// The shared grammar leaves out what docs/parsers.md lists as different on purpose.
const value = fc.constantFrom("x", "two words", "-", "a=b", "it's", "é");
const piece = fc.oneof(
  fc
    .constantFrom(
      "-a",
      "-b",
      "-ab",
      "-bba",
      "--all",
      "--brief",
      "--color",
      "--name=",
      "--name=-a",
      "-n-a",
      "--",
    )
    .map((flag) => [flag]),
  fc.tuple(fc.constantFrom("-n", "-abn", "--name"), value),
  fc
    .tuple(fc.constantFrom("-n", "-an", "--name=", "--color="), value)
    .map((parts) => [parts.join("")]),
  value.map((text) => [text]),
);
const ending = fc.constantFrom([], [], [], [], ["-n"], ["--name"], ["-z"], ["-az"], ["--zebra"]);

test.skipIf(!hasGetopt)("agrees with util-linux getopt on the grammar that both share", () =>
  fc.assert(
    fc.asyncProperty(fc.array(piece, { maxLength: 6 }), ending, async (pieces, last) => {
      const line = [...pieces.flat(), ...last];
      expect(await parse(args, line).catch(() => null)).toEqual(getopt(line));
    }),
    { seed: 7, numRuns: 400 },
  ),
);

import { expect, test } from "bun:test";
import { join } from "node:path";
import { COMPILER_OPTIONS } from "../../src/cli/starter.ts";
import { packedFolder } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run } from "../support/processes.ts";

const COMPILERS = ["typescript", "typescript-5"];

async function typeCheck(cwd, compiler) {
  await Bun.write(
    join(cwd, "tsconfig.json"),
    JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
  );
  const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
  const { status, stdout, stderr } = await run([BUN, tsc, "-p", "."], { cwd });
  return { status, output: stdout + stderr };
}

test.each(COMPILERS)(
  "%s: every chain has exactly the type of its run-time value",
  async (compiler) => {
    const source = readOr(join(import.meta.dir, "inference.ts"));
    const cwd = await packedFolder({ "inference.ts": source });
    expect(await typeCheck(cwd, compiler)).toEqual({ status: 0, output: "" });
    expect(Number(await must([BUN, "inference.ts"], { cwd }))).toBe(
      source.match(/^await gives/gm).length + 1,
    );
  },
);

const command = (fields) =>
  `defineCommand({ meta: { name: "app" }, args: { a: s, n: parseAsInteger }, ${fields} })`;

// Each misuse, and what the compiler must say about it.
const MISUSES = [
  ['parseAsInteger.withDefault("1")', "'string' is not assignable"],
  ['parseAsEnum(["a"]).withDefault("b")', `'"b"' is not assignable`],
  ["s.withDefault(null)", "'null' is not assignable"],
  ['s.variadic().withDefault("a")', "readonly string[]"],
  ["s.variadic().passthrough()", "passthrough() needs .positional().variadic() first"],
  ["s.positional().passthrough()", "passthrough() needs .positional().variadic() first"],
  ["s.positional().global()", "a positional argument cannot be global"],
  ["s.global().positional()", "a global argument cannot be positional"],
  ["s.global().rest()", "a global argument cannot take the words after --"],
  ["s.rest().global()", "a positional argument cannot be global"],
  ["s.positional().allowDash()", "allowDash() is for an option"],
  ["parseAsPath.positional()", "call it first: parseAsPath()"],
  ["parseAsJson.withRequired()", "call it first: parseAsJson()"],
  [
    'defineCommand({ meta: { name: "a" }, args: { a: parseAsPath } })',
    "call it first: parseAsPath()",
  ],
  ...["({ args }) => ({ db: args.a })", "async ({ args }) => ({ db: args.a })"].map((setup) => [
    command(`run: ({ state }) => state.db, setup: ${setup}`),
    "write setup above run",
  ]),
  [command('builtins: { version: ["V"] }'), `'"V"' is not assignable`],
  ["s.withRange(1)", "withRange() needs a parser of numbers"],
  ["s.variadic() satisfies Parser<string>", "does not satisfy"],
  [
    command('rules: { conflicts: [["a", "nope"]] }'),
    `'"nope"' is not assignable to type '"a" | "n"'`,
  ],
  [command('rules: { requires: { nope: ["a"] } }'), "'nope' does not exist"],
  [command('rules: { implies: { a: { n: "1" } } }'), "'string' is not assignable to type 'number'"],
  [command('commands: { x: base }, defaultCommand: "y"'), `'"y"' is not assignable to type '"x"'`],
  // The message shows how `args` reads in an editor: as a plain object.
  [
    command("run: ({ args }) => args.nope"),
    "does not exist on type '{ a: string | null; n: number | null; }'",
  ],
  [command("parent: base, run: ({ args }) => args.own"), "'own' does not exist"],
  [
    command("setup: () => ({ db: 1 }), cleanup: ({ state }) => state.db.toFixed()"),
    "possibly 'undefined'",
  ],
  [command('run: ({ ask }) => ask("nope")'), `'"nope"' is not assignable`],
  [command('run: ({ ask }) => ask("n", { fallback: "1" })'), "'string' is not assignable"],
  [command('run: ({ ask }) => ask("n", { choices: ["1"] })'), "'string' is not assignable"],
  [command('run: ({ ask }) => ask("a", { initial: null })'), "'null' is not assignable"],
  [command("confirm: () => true"), "is not assignable"],
  [command("confirm: ({ args }) => args.nope"), "'nope' does not exist"],
  [command("run: ({ outcome }) => outcome"), "'outcome' does not exist"],
  [
    'runMain(defineCommand({ meta: { name: "a" }, run: ({ args }) => args.nope }))',
    "'nope' does not exist",
  ],
  [
    'defineCommand({ meta: { name: "a" }, args: { a: "string" } })',
    "not assignable to type 'AnyParser",
  ],
];

test.each(COMPILERS)("%s: misuse fails to compile, with a readable message", async (compiler) => {
  const head = [
    'import { defineCommand, type Parser, parseAsEnum, parseAsInteger, parseAsJson, parseAsPath, parseAsString as s, runMain } from "curtaincall";',
    'const base = defineCommand({ meta: { name: "base" }, args: { own: s } });',
  ].join(" ");
  const { output } = await typeCheck(
    await packedFolder({ "misuse.ts": [head, ...MISUSES.map(([code]) => `${code};`)].join("\n") }),
    compiler,
  );
  const errors = output.split(/^(?=misuse\.ts)/m);
  const unreported = MISUSES.filter(
    ([, message], at) =>
      !errors.some((error) => error.startsWith(`misuse.ts(${at + 2},`) && error.includes(message)),
  );
  expect(unreported, output).toEqual([]);
});

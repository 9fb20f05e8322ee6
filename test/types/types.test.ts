import { expect, test } from "bun:test";
import { join } from "node:path";
import { TEMPLATES } from "../../bench/trees.ts";
import { COMPILER_OPTIONS } from "../../src/cli/starter.ts";
import { packedFolder } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run } from "../support/processes.ts";
import { expectStored } from "../support/stored.ts";

const COMPILERS = ["typescript", "typescript-5"];

async function typeCheck(cwd, compiler, ...flags) {
  await Bun.write(
    join(cwd, "tsconfig.json"),
    JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
  );
  const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
  const { status, stdout, stderr } = await run([BUN, tsc, "-p", ".", ...flags], { cwd });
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

const folderWith = (...names) =>
  packedFolder(
    Object.fromEntries(names.map((name) => [name, readOr(join(import.meta.dir, name))])),
  );

test.each(COMPILERS)(
  "%s: released programs compile, and rules and choices narrow",
  async (compiler) => {
    const cwd = await folderWith("released.ts", "narrowing.ts");
    expect(await typeCheck(cwd, compiler, "--declaration")).toEqual({ status: 0, output: "" });
  },
);

/** Each mistake's comment and code, with the errors on its line. */
async function mistakesBy(compiler) {
  const lines = readOr(join(import.meta.dir, "mistakes.ts")).split("\n");
  const { output } = await typeCheck(await folderWith("mistakes.ts"), compiler);
  const errors = output.split(/^(?=mistakes\.ts)/m);
  const errorsAt = (line) => errors.filter((error) => error.startsWith(`mistakes.ts(${line},`));
  const mistakes = lines.flatMap((line, at) =>
    at > 0 && line.startsWith("// ")
      ? { text: `${line}\n${lines[at + 1]}`, errors: errorsAt(at + 2) }
      : [],
  );
  expect(mistakes.flatMap((each) => each.errors)).toEqual(errors);
  return mistakes;
}

test.each(COMPILERS)("%s: every common mistake fails to compile", async (compiler) => {
  const missed = (await mistakesBy(compiler)).filter(({ errors }) => errors.length === 0);
  expect(missed).toEqual([]);
});

test("the compiler's message for each common mistake is the stored one", async () => {
  const blocks = (await mistakesBy("typescript")).map(
    ({ text, errors }) => `${text}\n${errors.join("").replace(/^mistakes\.ts\S+ error /gm, "")}`,
  );
  expectStored(join(import.meta.dir, "messages.txt"), blocks.join("\n"));
});

test("a command costs the compiler fewer than 300 instantiations, where citty's costs over 400", async () => {
  const { root, command } = TEMPLATES.curtaincall;
  const countFor = async (size) => {
    const names = Array.from({ length: size }, (_, at) => `cmd${at}`);
    const files = Object.fromEntries(names.map((name) => [`${name}.ts`, command(name)]));
    const cwd = await packedFolder({ ...files, "app.ts": root(names) });
    const { output } = await typeCheck(
      cwd,
      "typescript",
      "--extendedDiagnostics",
      "--singleThreaded",
    );
    return Number(/^Instantiations: +(\d+)/m.exec(output)[1]);
  };
  expect(((await countFor(21)) - (await countFor(1))) / 20).toBeWithin(1, 300);
});

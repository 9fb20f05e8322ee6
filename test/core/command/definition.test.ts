import { expect, test } from "bun:test";
import {
  DefinitionError,
  defineCommand,
  parseAsEnum,
  parseAsPath,
  routeAndRun,
  runCommand,
  parseAsString as s,
} from "curtaincall";
import { app, failure } from "../../support/commands.ts";

const p = s.positional();

test.each([
  ["b", "duplicate flag -x", { args: { a: s.withAlias("x"), b: s.withAlias("x") } }],
  ["dry-run", "duplicate flag --dry-run", { args: { dryRun: s, "dry-run": s } }],
  ["a", "without leading dashes", { args: { a: s.withAlias("-a") } }],
  ["a", "without leading dashes", { args: { a: s.withName("a=b") } }],
  ["a", "without leading dashes", { args: { a: s.withAlias("") } }],
  ["b", "duplicate position 0", { args: { a: s.positional(0), b: s.positional(0) } }],
  ["a", "leaves a gap", { args: { a: s.positional(1) } }],
  ["b", "cannot follow the optional 'a'", { args: { a: p.optional(), b: p } }],
  ["b", "cannot follow the optional 'a'", { args: { a: p.withDefault("x"), b: p } }],
  ["a", "must be the last", { args: { a: p.variadic(), b: p.optional() } }],
  ["a", "passthrough", { args: { a: s.variadic().passthrough() } }],
  ["a", "cannot be global", { args: { a: p.global() } }],
  ["a", "needs a choice", { args: { a: parseAsEnum([]) } }],
  ["a", "min is above max", { args: { a: s.variadic({ min: 2, max: 1 }) } }],
  ["b", "duplicate rest()", { args: { a: s.rest(), b: s.rest() } }],
  ["a", "no position", { args: { a: s.positional(0).rest() } }],
  ["a", "no passthrough", { args: { a: s.rest().passthrough() } }],
  ["a", "cannot be global", { args: { a: s.global().rest() } }],
  ["a", "allowDash() needs an option", { args: { a: s.allowDash().positional() } }],
  ["a", "allowDash() needs an option", { args: { a: s.withImplicit("x").allowDash() } }],
  ["a", "greedy needs an option", { args: { a: p.variadic({ greedy: true }) } }],
  ["a", "separator cannot be empty", { args: { a: s.variadic({ separator: "" }) } }],
  ["a", "call it first", { args: { a: parseAsPath } }],
  ["colour", "no such built-in", { builtins: { colour: false } }],
  ...[["V"], ["-version"], ["--a=b"], ["--"], "-V", true].map((version) => [
    "version",
    'expected false, "hidden" or flags',
    { builtins: { version } },
  ]),
  ["conflict", "no such rule", { rules: { conflict: [] } }],
  ["a", "expected a parser", { args: { a: "string" } }],
  ["nope", "a rule names it", { args: { a: s }, rules: { conflicts: [["a", "nope"]] } }],
  ["nope", "a rule names it", { args: { a: s }, rules: { requires: { a: ["nope"] } } }],
  ["nope", "a rule names it", { args: { a: s }, rules: { implies: { a: { nope: 1 } } } }],
  [
    "b",
    "duplicate name 'b'",
    { commands: { a: app({ meta: { name: "a", aliases: ["b"] } }), b: app() } },
  ],
  ["a", "expected a command", { commands: { a: Promise.resolve(app()) } }],
  ["defaultCommand", "no subcommand 'b'", { commands: { a: app() }, defaultCommand: "b" }],
])("mistake %#: '%s' is named, with '%s'", async (key, fault, definition) => {
  const error = await failure(Promise.try(app, definition));
  expect(error).toBeInstanceOf(DefinitionError);
  expect(error).toMatchObject({
    command: "app",
    key,
    code: "DEFINITION",
    message: expect.stringContaining(fault),
  });
});

const base = defineCommand({
  meta: { name: "base" },
  args: { all: s.withAlias("a").global() },
  setup: () => ({ db: 1 }),
});
const child = (more) => app({ meta: { name: "child" }, ...more });

test.each([
  ["already has -a", base, child({ args: { any: s.withAlias("a") } })],
  ["already has this key", base, child({ args: { all: p } })],
  ["'base' is not above", app(), child({ parent: base })],
  ["'base' is not above", { ...base, setup() {} }, child({ parent: base })],
  ["'base' is not above", { ...base, args: {} }, child({ parent: base })],
])("in a tree, mistake %#: %s", async (fault, root, sub) => {
  const error = await failure(routeAndRun(defineCommand({ ...root, commands: { sub } }), ["sub"]));
  expect(error).toMatchObject({
    name: "DefinitionError",
    command: "child",
    message: expect.stringContaining(fault),
  });
});

test("a command with a parent cannot be a root, but runCommand supplies the parent", async () => {
  let got = null;
  const orphan = child({
    parent: base,
    run({ args, state }) {
      got = { args, state };
    },
  });
  expect(await failure(routeAndRun(orphan, []))).toBeInstanceOf(DefinitionError);
  await runCommand(orphan, { argv: ["-a", "x"] });
  expect(got).toEqual({ args: { all: "x" }, state: { db: 1 } });
});

test("a tree may be 100 deep, and no more", async () => {
  const loop = app({ commands: { in: async () => loop } });
  await routeAndRun(loop, Array(100).fill("in"));
  expect((await failure(routeAndRun(loop, Array(100_000).fill("in")))).message).toContain(
    "more than 100 deep",
  );
});

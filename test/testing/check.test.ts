import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsInteger, parseAsPath, parseAsString } from "curtaincall";
import { checkCommand } from "curtaincall/testing";
import { app } from "../support/commands.ts";

test("every broken branch is reported", async () => {
  const root = app({
    args: { all: parseAsString.global() },
    commands: {
      sound: async () =>
        app({ commands: { loop: async () => root, clash: app({ args: { all: parseAsString } }) } }),
      twice: async () => app({ args: { a: parseAsString.withAlias("x", "x") } }),
      missing: () => import("./missing.ts"),
    },
  });
  expect(
    (await checkCommand(root)).map(({ command, message }) => `${command}: ${message}`),
  ).toEqual([
    expect.stringMatching(/^app sound loop: .*inherited/),
    expect.stringMatching(/^app sound clash: .*inherited/),
    expect.stringMatching(/^app twice: .*duplicate flag -x/),
    expect.stringMatching(/^app missing: could not load.*missing\.ts/),
  ]);
});

async function findings(...examples) {
  const args = {
    file: parseAsPath({ mustExist: true }).positional(),
    n: parseAsInteger,
    other: parseAsString,
    token: parseAsString.withRequired().withEnv("TOKEN"),
  };
  const go = app({
    args,
    rules: { conflicts: [["n", "other"]] },
    help: { examples },
    run: () => Promise.reject("a hook ran"),
  });
  return (await checkCommand(app({ commands: { go } }))).map(({ message }) => message);
}

test("examples may be written as people write them", async () => {
  expect(
    await findings(
      "$ app go 'a file' --n 1 # note",
      "cat x | TOKEN=1 ./app go x --n $N > out",
      "bun run cli.ts go x",
      "app go --help",
      "app go '>5' --n <count>; echo x",
      "bun --watch cli.ts go x 2>&1|cat",
      "# note",
    ),
  ).toEqual([]);
});

test("examples that no longer parse are reported", async () => {
  expect(
    await findings(
      "app go x --m",
      "app og",
      "app go",
      "app go x --n y",
      "app go x --n 1 --other y",
      "app go 'x",
    ),
  ).toEqual([
    "unknown option '--m'",
    "unknown command 'og'",
    "missing required argument <file>",
    "invalid value 'y' for --n: expected an integer",
    "--n and --other cannot be used together",
    "a quote is not closed",
  ]);
});

async function warningsOf(definition) {
  const warnings = [];
  const root = app({ ...definition, commands: { child: app() } });
  expect(await checkCommand(root, { onWarning: ({ message }) => warnings.push(message) })).toEqual(
    [],
  );
  return warnings;
}

const text = parseAsString;
test.each([
  [
    { args: { a: text.withRequired().withDefault("").global() } },
    "--a is required but has a default",
  ],
  [{ args: { a: text.optional() } }, ".optional() does nothing on the option --a"],
  [
    { args: { a: text.withPrompt("A?").optional() } },
    "--a is still required where nobody can be asked",
  ],
  [
    { args: { cache: parseAsBoolean, noCache: parseAsBoolean } },
    "--no-cache sets 'noCache', and does not turn 'cache' off",
  ],
  [
    { args: { ask: parseAsBoolean.global() }, builtins: { noInput: ["--no-ask"] } },
    "--no-ask only turns 'ask' off, and hides the built-in flag noInput",
  ],
])(
  "a definition that cannot mean what it says gets one warning, and passes (%#)",
  async (definition, start) => {
    expect(await warningsOf(definition)).toEqual([expect.stringContaining(start)]);
  },
);

test("a definition that means what it says gets no warning", async () => {
  const args = {
    file: text.positional().withDefault("a"),
    relaxed: text.withRequired().optional(),
    tags: text.variadic({ min: 2 }).optional(),
    color: parseAsBoolean,
    noVerify: parseAsBoolean,
    proxy: text,
    noProxy: text,
  };
  expect(await warningsOf({ args })).toEqual([]);
});

test.each([
  [{ conflicts: [["b", "c"]] }, 1],
  [{ conflicts: [["b", "c"]], exactlyOne: [["a", "b"]] }, 0],
])(
  "a spread with the rules %j gets %d warnings of its parent's lost rule",
  async (rules, count) => {
    const base = app({
      args: { a: text.global(), b: text, c: text },
      rules: { exactlyOne: [["a", "b"]] },
    });
    const warnings = [];
    const root = app({ ...base, rules, commands: { child: app({ parent: base }) } });
    await checkCommand(root, { onWarning: ({ message }) => warnings.push(message) });
    expect(warnings).toEqual(
      Array(count).fill(expect.stringContaining("rule for --a is not checked")),
    );
  },
);

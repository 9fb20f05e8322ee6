import { describe, expect, test } from "bun:test";
import { defineCommand, parseAsBoolean, parseAsInteger, parseAsString as s } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, failure, parse, words } from "../../support/commands.ts";

/** A usage error's lines, without the usage below them. */
async function errorsOf(command, line) {
  const { exitCode, stderr } = await invoke(command, words(line));
  expect(exitCode).toBe(2);
  return stderr.split("\n\n")[0].split("\n");
}

describe("the version flag", () => {
  const deploy = app({ args: { target: s.positional().optional() } });
  const meta = { name: "app", version: "1.0.0" };
  const root = app({ meta, args: { force: parseAsBoolean }, commands: { deploy } });

  test.each([
    ["deploy -v", "-v", "app deploy"],
    ["-v deploy live", "-v", "app deploy"],
    ["deploy --version 2.0.0", "--version", "app deploy"],
    ["--force -v", "-v", "app"],
  ])("says that '%s' ran nothing", async (line, flag, name) => {
    const stderr = `warning: ${flag} prints the version, so '${name}' was not run\n`;
    expect(await invoke(root, words(line))).toMatchObject({
      exitCode: 0,
      stdout: "1.0.0\n",
      stderr,
    });
  });

  test.each(["-v", "--version", "--no-color --version"])("is silent in '%s'", async (line) => {
    expect(await invoke(root, words(line))).toMatchObject({ stdout: "1.0.0\n", stderr: "" });
  });
});

describe("one typo gives one error", () => {
  const since = ["error: unknown option '--sinse'", "  did you mean '--since'?"];

  test.each([
    ["a value", { args: { since: s } }, "--sinse main"],
    [
      "a value before a positional",
      { args: { since: s, n: parseAsInteger.positional() } },
      "--sinse main 3",
    ],
    ["a required option", { args: { since: s.withRequired() } }, "--sinse=main"],
    ["a greedy option", { args: { since: s.variadic({ greedy: true }) } }, "--sinse a b"],
    [
      "a rule",
      { args: { since: s, all: s }, rules: { exactlyOne: [["since", "all"]] } },
      "--sinse a",
    ],
    [
      "a needed option",
      { args: { since: s, to: s }, rules: { requires: { to: ["since"] } } },
      "--to b --sinse a",
    ],
  ])("with %s", async (_what, definition, line) => {
    expect(await errorsOf(app(definition), line)).toEqual(since);
  });

  test("with a flag that is near none", async () => {
    expect(await errorsOf(app(), "--zzz main")).toEqual(["error: unknown option '--zzz'"]);
  });

  test("but a word after a mistyped switch is a second mistake", async () => {
    const lines = await errorsOf(app({ args: { force: parseAsBoolean } }), "--forse main");
    expect(lines.at(-1)).toBe("error: unexpected argument 'main'");
  });
});

describe("after --", () => {
  const folder = s.positional().optional();
  const hint = (word) => `  '${word}' is not read after '--': leave the '--' out`;

  test.each([
    [
      "an option",
      { folder, template: s },
      "app -- --template react",
      "unexpected argument '--template'",
    ],
    [
      "an option in a positional's place",
      { folder, template: s },
      "-- --template react",
      "unexpected argument 'react'",
    ],
    [
      "a required option",
      { folder: folder.variadic(), template: s.withRequired() },
      "app -- --template=a",
      "missing required option --template",
    ],
  ])("%s gets one error, which says what to change", async (_what, args, line, message) => {
    expect(await errorsOf(app({ args }), line)).toEqual([`error: ${message}`, hint("--template")]);
  });

  test("so does a subcommand", async () => {
    const root = defineCommand({ meta: { name: "app" }, commands: { deploy: app() } });
    expect((await errorsOf(root, "-- deploy --force")).slice(1)).toEqual([hint("deploy")]);
  });

  test("a file may still have a flag's name", async () => {
    const args = { file: s.positional(), force: parseAsBoolean };
    expect(await parse(args, "-- --force")).toEqual({ file: "--force", force: null });
  });
});

test("a command after the default command's option is told to come first", async () => {
  const commands = { add: app({ args: { since: s } }), status: app({ args: { since: s } }) };
  const root = defineCommand({ meta: { name: "app" }, defaultCommand: "add", commands });
  expect(await errorsOf(root, "--since main status")).toEqual([
    "error: unexpected argument 'status'",
    "  'status' is a command, so it goes before the options: app status [options]",
  ]);
});

describe("positionals after a variadic one", () => {
  const many = s.positional().variadic();
  const cp = { sources: many, target: s.positional(), force: parseAsBoolean };

  test.each([
    [cp, "a b --force out", { sources: ["a", "b"], target: "out", force: true }],
    [cp, "a -- -b -c", { sources: ["a", "-b"], target: "-c" }],
    [{ ...cp, sources: many.optional() }, "out", { sources: [], target: "out" }],
    [{ ...cp, sources: many.withDefault(["."]) }, "out", { sources: ["."], target: "out" }],
    [
      { mode: s.positional(), ...cp, n: parseAsInteger.positional() },
      "m a out 1",
      { mode: "m", sources: ["a"], target: "out", n: 1 },
    ],
  ])("take the last words (%#)", async (args, line, values) => {
    expect(await parse(args, line)).toMatchObject(values);
  });

  test("are missing if the variadic needs every word", async () => {
    expect(await errorsOf(app({ args: cp }), "a")).toEqual([
      "error: missing required argument <target>",
    ]);
  });

  test("are asked for, and repeated in their place", async () => {
    const args = { ...cp, target: s.positional().withPrompt("To?") };
    const { stderr } = await invoke(app({ args }), ["a"], { answers: ["out"] });
    expect(stderr).toEndWith("app a out\n");
  });

  test.each([
    ["an optional one", { sources: many, target: s.positional().optional() }],
    ["a second variadic", { sources: many, targets: many }],
    ["any after a passthrough", { sources: many.passthrough(), target: s.positional() }],
  ])("may not be %s", async (_what, args) => {
    const { message } = await failure(Promise.try(() => app({ args })));
    expect(message).toContain("a variadic positional must be the last");
  });
});

describe("a group with no run", () => {
  const remove = app({ meta: { name: "remove", effect: "destroy" } });
  const args = { env: s.global(), port: parseAsInteger };
  const root = defineCommand({ meta: { name: "app" }, args, commands: { remove } });

  test.each([
    ["--env remove", ["error: --env needs a value"]],
    ["--port x", ["error: invalid value 'x' for --port: expected an integer"]],
    [
      "--yes remove",
      [
        "error: unknown option '--yes'",
        "  '--yes' is an option of 'app remove': put it after 'remove'",
      ],
    ],
  ])("refuses '%s'", async (line, errors) => {
    expect(await errorsOf(root, line)).toEqual(errors);
  });

  test.each(["--env live", "--env=remove", "--port x --help"])(
    "prints its help for '%s'",
    async (line) => {
      expect(await invoke(root, words(line))).toMatchObject({
        exitCode: 0,
        stdout: expect.stringContaining("USAGE"),
      });
    },
  );
});

import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import {
  parseAsBoolean,
  parseAsDate,
  parseAsEnum,
  parseAsInteger,
  parseAsList,
  parseAsPath,
  parseAsString,
} from "curtaincall";
import config, { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { pathsStartingWith } from "../../src/prompts/paths.ts";
import { search } from "../../src/prompts/widgets/search.ts";
import { emulate } from "../runtime/terminal/emulator.ts";
import { app, words } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";
import { command, untilFile } from "../support/programs.ts";
import { asked } from "./screens.ts";

const numbered = (count) => `Array.from({ length: ${count} }, (_, n) => "item-" + (${count} - n))`;

test("a slow check keeps its question open, and keys typed meanwhile come after the text", async () => {
  const validate = `async (it) => { ${untilFile("go")} return it === "ab" ? "taken" : undefined; }`;
  await using terminal = emulate(await asked("parseAsString", `{ validate: ${validate} }`));
  await terminal.sees("Which one?");
  terminal.type("ab\r");
  await terminal.sees("◆  Which one?\n│  ab█\n└  Validating...");
  await terminal.open("go");
  await terminal.sees("▲  Which one?\n│  ab█\n└  taken");
  terminal.type("\rc\x1b[Dx");
  await terminal.sees("▲  Which one?\n│  abxc\n└  taken");
  terminal.type("\r");
  await terminal.exit();
  expect(terminal.lines()).toEqual(["│", "◇  Which one?", "│  abxc", '"abxc"']);
});

test("a check that throws closes its question, and fails the run", async () => {
  const question = '{ validate() { throw new CliError("no network"); } }';
  await using terminal = emulate(await asked("parseAsString", question));
  await terminal.sees("Which one?");
  terminal.type("ab\r");
  expect([await terminal.exit(), terminal.isCursorShown()]).toEqual([1, true]);
  expect(terminal.lines()).toEqual(["│", "■  Which one?", "│  ab", "│", "error: no network"]);
});

test.each([
  ["12 choices ignore typing", 12, "1\x1b[B\r", "item-11"],
  ["13 choices are narrowed, and an exact match comes first", 13, "ITEM-1\r", "item-1"],
  ["the arrow keys go round a long list", 13, "\x1b[A\x1b[D\r", "item-2"],
])("%s", async (_what, count, keys, answer) => {
  await using terminal = emulate(await asked("parseAsString", `{ choices: ${numbered(count)} }`));
  await terminal.sees("Which one?");
  terminal.type(keys);
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe(`"${answer}"`);
});

test("ticks outlast the search that found them", async () => {
  const question = `{ choices: ${numbered(30)} }`;
  await using terminal = emulate(await asked("parseAsString.variadic()", question));
  await terminal.sees("Which one?");
  terminal.type("25 \x15-7\t\r");
  await terminal.exit();
  expect(terminal.lines().slice(-2)).toEqual(["│  item-25, item-7", '["item-25","item-7"]']);
});

test("without colour, a list of several choices still shows its cursor", async () => {
  const argv = await asked('parseAsEnum(["a", "b"]).variadic()');
  await using terminal = emulate(argv, { env: { NO_COLOR: "1" } });
  await terminal.sees("│  > ◻ a\n│    ◻ b");
  terminal.type("\x1b[B");
  await terminal.sees("│    ◻ a\n│  > ◻ b");
});

test("without colour, text still shows its cursor", async () => {
  await using terminal = emulate(await asked("parseAsString"), { env: { NO_COLOR: "1" } });
  await terminal.sees("Which one?");
  terminal.type("abc\x1b[D");
  await terminal.sees("│  ab|c\n");
});

test("a search looks at hidden values only if no label matches", () => {
  const items = ["Nine", "Nine 9"].map((label, at) => ({ value: at, label, text: `id-9${at}` }));
  expect(search(items, "9").found).toEqual([items[1]]);
  expect(search(items, "id-90").found).toEqual([items[0]]);
});

test("`config set` offers the saved value, or else the default", async () => {
  const root = app({
    args: { size: parseAsEnum(["s", "m", "l"]).withDefault("m") },
    commands: { config },
  });
  const options = {
    config: configFile({ name: "app" }),
    env: { HOME: scratch() },
    cwd: scratch({ ".git": "" }),
  };
  const afterAnswer = async (answer) => {
    await invoke(root, words("config set size"), { ...options, answers: [answer] });
    return (await invoke(root, words("config get size"), options)).stdout;
  };
  expect([await afterAnswer(""), await afterAnswer("l"), await afterAnswer("")]).toEqual([
    "m\n",
    "l\n",
    "l\n",
  ]);
});

test("a question is drawn again for a narrower window", async () => {
  await using terminal = emulate(await asked("parseAsString"), { cols: 40 });
  await terminal.sees("Which one?");
  terminal.paste("one two three four five six");
  await terminal.sees("six█");
  terminal.resize(20);
  await terminal.sees(/^│\n◆ {2}Which one\?\n│ {2}one two three\n│ {2}four five six█\n└$/);
});

test("an answer taller than the window is left on the screen once", async () => {
  await using terminal = emulate(await asked("parseAsString.map((it) => it.length)"), {
    cols: 23,
    rows: 6,
  });
  await terminal.sees("Which one?");
  terminal.paste("x".repeat(200));
  await terminal.sees("█");
  terminal.type("\x7f\r");
  await terminal.exit();
  expect([terminal.text().match(/x/g).length, terminal.lines().at(-1)]).toEqual([199, "199"]);
});

test.each([
  ["text", parseAsString, " a b ", "a b"],
  ["a path", parseAsPath().withDefault("app"), " blog ", "blog"],
  ["a blank", parseAsString.withDefault("app"), "  ", "app"],
  ["a secret", parseAsString.secret(), " a b ", " a b "],
  ["Enter at a list", parseAsEnum(["a", "b"]).withDefault("b"), "", "b"],
  ["Enter at several choices", parseAsEnum(["a", "b"]).variadic().withDefault(["b"]), "", ["b"]],
  ["Enter at yes or no", parseAsBoolean.withDefault(false), "", false],
  ["undefined", parseAsString.withDefault("app"), undefined, "app"],
  ["an array", parseAsInteger.variadic(), [1, "2"], [1, 2]],
  ["a date", parseAsDate, new Date(0), new Date(0)],
])("a scripted answer is read as a typed one: %s", async (_what, it, answer, value) => {
  const root = app({ args: { it }, run: ({ ask }) => ask("it"), output: true });
  expect((await invoke(root, [], { answers: [answer] })).result).toEqual(value);
});

test.each([
  "",
  "process.binding = undefined;",
  "const { isTTY } = process.binding('tty_wrap'); process.binding = () => ({ isTTY });",
  "const { isTTY } = process.binding('tty_wrap'); process.binding = () => ({ isTTY, TTY: class { getWindowSize() {} setRawMode() {} } });",
])("a question reads keys, fits the window and restores the terminal after: %s", async (before) => {
  const argv = await command(
    'args: { it: parseAsEnum(["a", "b"]).withPrompt("one two three four five") }, run() { Bun.spawnSync(["stty", "-a"], { stdio: [0, 1, 2] }); }',
    { before },
  );
  await using terminal = emulate(argv, { cols: 20 });
  await terminal.sees("one two three\n│  four five");
  terminal.type("j");
  await terminal.sees("● b");
  terminal.type("\r");
  await terminal.exit();
  expect(terminal.output()).toMatch(/\sicanon\s/);
});

test("a space goes on with a search that a label continues, and otherwise ticks", async () => {
  const question = `{ choices: ["New York", "New Delhi", ...${numbered(12)}] }`;
  await using terminal = emulate(await asked("parseAsString.variadic()", question));
  await terminal.sees("Which one?");
  terminal.type("new");
  await terminal.sees("Tab: select");
  terminal.type(" d \r");
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe('["New Delhi"]');
});

const answered = (it, question, options) =>
  invoke(app({ args: { it }, run: ({ ask }) => ask("it", question), output: true }), [], options);

test("the parser refuses an offered `initial` as it would the same text typed", async () => {
  const lower = parseAsString.refine((it) => it === it.toLowerCase(), "lower case only");
  const got = await answered(lower, { initial: "App" }, { answers: ["", "app"] });
  expect([got.result, got.stderr]).toEqual(["app", expect.stringContaining("lower case only")]);
  const seconds = parseAsInteger.withRange(1, 60).map((it) => it * 1000);
  expect((await answered(seconds, { initial: 5000 }, { answers: [""] })).result).toBe(5000);
});

test.each([
  ["'my docs/a' ", "my docs/a"],
  ["my\\ docs/a", "my docs/a"],
  ["'new'", "'new'"],
])("a path that was dragged in as %j is %j", async (typed, path) => {
  const options = { answers: [typed], cwd: scratch({ "my docs/a": "" }) };
  expect((await answered(parseAsPath(), {}, options)).result).toBe(path);
});

test("an error lists only the start of a long list", async () => {
  const choices = Array.from({ length: 400 }, (_, n) => `c${n}`);
  const root = app({ args: { it: parseAsEnum(choices).withPrompt("Which?") } });
  for (const line of ["", "--it=x"])
    expect((await invoke(root, words(line))).stderr).toMatch(/ c0, .* c29, …\n/);
});

test("a list is drawn whole again in a lower window", async () => {
  await using terminal = emulate(await asked("parseAsString", `{ choices: ${numbered(16)} }`));
  await terminal.sees("item-1\n");
  terminal.type("\x1b[B");
  await terminal.sees("● item-15");
  terminal.resize(80, 15);
  await terminal.sees(/◆ {2}Which one\?\n│\n│ {2}Search: _\n(.*\n){1,9}└$/);
});

test.each([
  [parseAsList(parseAsInteger), "80, 443", [80, 443]],
  [parseAsList(parseAsString), "a\\, b , c", ["a, b", "c"]],
  [parseAsString.variadic({ separator: "," }), ["a, b"], ["a", "b"]],
  [parseAsList(parseAsEnum(["a", "b"])), "b, a", ["b", "a"]],
])("the items of a typed list lose their outer spaces (%#)", async (it, answer, value) => {
  expect((await answered(it, {}, { answers: [answer] })).result).toEqual(value);
});

test("withPrompt ticks a list of an enum, as ask does", async () => {
  const argv =
    await command(`args: { it: parseAsList(parseAsEnum(["a", "b"])).withDefault(["a"]).withPrompt("Which?") },
    run: ({ args }) => console.log(JSON.stringify(args.it))`);
  await using terminal = emulate(argv);
  await terminal.sees("◼ a");
  terminal.type(" \r");
  await terminal.sees("│  none\n[]");
});

test("a link to a folder is completed as a folder", () => {
  const cwd = scratch({ "real/file": "" });
  symlinkSync("real", `${cwd}/link`);
  expect(pathsStartingWith("li", { cwd: () => cwd }, false)).toEqual(["link/"]);
});

test("a search that is erased leaves the cursor on the offered choice", async () => {
  const question = `{ choices: ${numbered(30)}, initial: "item-9" }`;
  await using terminal = emulate(await asked("parseAsString", question));
  await terminal.sees("Which one?");
  terminal.type("2\x7f\r");
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe('"item-9"');
});

test("a parser's own choice stays readable when a secret is the same word", async () => {
  const argv = command(`run() {}, args: { key: parseAsString.secret().withEnv("KEY"),
    db: parseAsEnum(["postgres", "mysql"]).withPrompt("Which?") }`);
  await using terminal = emulate(await argv, { env: { KEY: "postgres" } });
  await terminal.sees("mysql");
  expect(terminal.text()).toContain("● postgres");
});

test("orBoolean adds true and false to a list, and Enter takes a default of false", async () => {
  const argv = await asked('parseAsEnum(["low"]).orBoolean().withDefault(false)');
  await using terminal = emulate(argv);
  await terminal.sees("○ low\n│  ○ true\n│  ● false");
  terminal.type("\r");
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe("false");
});

import { expect, test } from "bun:test";
import { parseAsPath, parseAsString } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { command, untilFile } from "../support/programs.ts";
import { emulate } from "../terminal/emulator.ts";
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
  terminal.type("\rc\x1b[Dx\r");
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
])("a scripted answer is read as a typed one: %s", async (_what, it, answer, value) => {
  const root = app({ args: { it }, run: ({ ask }) => ask("it"), output: true });
  expect((await invoke(root, [], { answers: [answer] })).result).toBe(value);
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
